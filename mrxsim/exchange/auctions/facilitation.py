"""Options 3, Section 11(b): the Facilitation Mechanism. Only `entry_problem` is from a filing."""

from msgspec.structs import replace

from mrxsim.exchange import reasons
from mrxsim.exchange.auctions.auction import Award, Outcome
from mrxsim.exchange.auctions.competition import Competition
from mrxsim.exchange.auctions.price_tests import meets_customer, outside_away, outside_book
from mrxsim.exchange.book.book import Book
from mrxsim.exchange.commands import Terms
from mrxsim.exchange.prices import dollars
from mrxsim.exchange.reasons import Why


def entry_problem(book: Book, agency: Terms, price: int) -> str:
    """Section 11(b)(1). The price may be through the Exchange's own other side."""
    side = agency.side
    problem = outside_book(book, price, side) or meets_customer(book, price, side)
    if agency.intermarket_sweep:
        return problem
    return problem or outside_away(book, price, side) or outside_away(book, price, -side)


def conclude(competition: Competition, book: Book) -> Outcome:
    auction = competition.auction
    side, price = auction.side, auction.price
    awards = competition.with_contra(competition.pools(), price)
    if any(award.price == price for award in awards):
        awards = [_at_block_price(award, price, auction.contra is award.order) for award in awards]
    best = min((award.price for award in awards), key=lambda at: side * at)
    problem = outside_book(book, best, side) or meets_customer(book, price, side)
    if problem:
        return Outcome(reasons.MARKET_MOVED.because(problem))
    return Outcome(reasons.AUCTION_TRADED.because("the Agency Order filled in full"), awards)


def _at_block_price(award: Award, price: int, is_contra: bool) -> Award:
    """Unless all of the order can be improved, a better-priced Priority Customer gets the block price."""
    if is_contra or not award.order.customer or award.price == price:
        return award
    detail = f"{award.why.detail}; at the facilitation price, not its own {dollars(award.price)}"
    return replace(award, price=price, why=Why(award.why.code, detail))
