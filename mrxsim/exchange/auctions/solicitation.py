"""Options 3, Section 11(d): the Solicited Order Mechanism. Only `entry_problem` is from a filing."""

from mrxsim.exchange import reasons
from mrxsim.exchange.auctions.auction import Award, Outcome
from mrxsim.exchange.auctions.competition import Competition, total
from mrxsim.exchange.auctions.price_tests import meets_customer, outside_away, outside_book
from mrxsim.exchange.book.book import Book
from mrxsim.exchange.commands import Terms
from mrxsim.exchange.prices import BUY, SELL, dollars


def entry_problem(book: Book, agency: Terms, price: int) -> str:
    """Section 11(d)(1)."""
    for side in (BUY, SELL):
        problem = outside_book(book, price, side) or meets_customer(book, price, side)
        if not agency.intermarket_sweep:
            problem = problem or outside_away(book, price, side)
        if problem:
            return problem
    return ""


def conclude(competition: Competition, book: Book) -> Outcome:
    """All or none. The first case that fits decides."""
    auction = competition.auction
    side, price, size = auction.side, auction.price, auction.size
    assert auction.contra is not None
    competition.keep(lambda order: not outside_book(book, competition.price_of(order), side))
    pools = competition.pools()
    improved = total([pool for pool in pools if pool.price != price])
    if improved >= size:
        why = reasons.AUCTION_TRADED.because(f"{improved} were priced better than {dollars(price)}")
        return Outcome(why, competition.best_first(pools))
    if any(pool.customers for pool in pools):
        detail = f"a Priority Customer was among the {total(pools)} at {dollars(price)} or better"
        if total(pools) >= size:
            return Outcome(reasons.AUCTION_TRADED.because(detail), competition.best_first(pools))
        return Outcome(reasons.CUSTOMER_AHEAD.because(f"{detail}, which is short of {size}"))
    problem = (
        outside_book(book, price, BUY) or outside_book(book, price, SELL) or meets_customer(book, price, side)
    )
    if problem:
        return Outcome(reasons.MARKET_MOVED.because(problem))
    why = reasons.SOLICITED.because(f"all {size}, since only {improved} were priced better")
    award = Award(auction.contra, price, size, why)
    return Outcome(reasons.AUCTION_TRADED.because("it crossed with the solicited order"), [award])
