"""Options 3, Section 13: the Price Improvement Mechanism. Only `entry_problem` is from a filing."""

from mrxsim.exchange import reasons
from mrxsim.exchange.auctions.auction import Auction, Award, Outcome
from mrxsim.exchange.auctions.competition import Competition
from mrxsim.exchange.auctions.price_tests import inferior, outside_away, outside_book
from mrxsim.exchange.book.book import Book
from mrxsim.exchange.commands import Terms
from mrxsim.exchange.prices import BUY, CENT, SELL, Side, better, quote_name

SMALL_SIZE = 50


def entry_problem(book: Book, agency: Terms, price: int) -> str:
    """Section 13(b)(1) to (3). An ISO has swept the away markets, so only the book's tests are left."""
    side, sweep = agency.side, agency.intermarket_sweep
    tight = agency.size < SMALL_SIZE and _is_penny_wide(book, sweep)
    problem = (
        outside_book(book, price, -side, strictly=tight)
        or inferior(price, side, _best_limit_order(book, side), f"limit order's {quote_name(side)}", True)
        or outside_book(book, price, side, strictly=agency.capacity != "customer")
    )
    if not sweep:
        problem = problem or outside_away(book, price, -side, tight) or outside_away(book, price, side)
    return (
        f"{problem} (under {SMALL_SIZE} contracts, in a market 0.01 wide)" if problem and tight else problem
    )


def _is_penny_wide(book: Book, sweep: bool) -> bool:
    bid, offer = book.sides[BUY].best, book.sides[SELL].best
    if bid is not None and offer is not None and offer.price - bid.price == CENT:
        return True
    return not sweep and book.national_best(SELL) == (book.national_best(BUY) or 0) + CENT


def _best_limit_order(book: Book, side: Side) -> int | None:
    for level in book.sides[side].best_first():
        if not all(order.terms.is_quote for order in level.orders()):
            return level.price
    return None


def conclude(competition: Competition, book: Book) -> Outcome:
    """It trades no lower than the bid, and a cent above a resting order; but never above its start."""
    auction = competition.auction
    side = auction.side
    assert auction.contra is not None
    level, order = book.sides[side].best, _best_limit_order(book, side)
    best = better(
        side, None if level is None else level.price, None if order is None else order + side * CENT
    )
    best = None if best is None else better(-side, best, auction.price)
    contra_price = better(side, competition.price_of(auction.contra), best)
    assert contra_price is not None
    awards = competition.with_contra(competition.pools(best), contra_price)
    return Outcome(reasons.AUCTION_TRADED.because("the Agency Order filled in full"), awards)


def halted(auction: Auction) -> Outcome:
    """The Agency Order was guaranteed its price, so a halt gives all of it to the contra."""
    assert auction.contra is not None
    why = reasons.CONTRA_SHARE.because(f"all {auction.size}, because a halt ended the auction")
    award = Award(auction.contra, auction.contra.limit, auction.size, why)
    return Outcome(reasons.AUCTION_TRADED.because("a halt gave the whole order to the contra"), [award])
