"""Options 3, Section 12: Customer Cross and Qualified Contingent Cross Orders. Unverified."""

from mrxsim.exchange import reasons
from mrxsim.exchange.auctions.auction import Award, Outcome
from mrxsim.exchange.auctions.competition import Competition
from mrxsim.exchange.auctions.price_tests import meets_customer, outside_away, outside_book
from mrxsim.exchange.book.book import Book
from mrxsim.exchange.prices import BUY, SELL


def conclude(competition: Competition, book: Book) -> Outcome:
    """On entry: at or inside the internal BBO and the NBBO, and never at a Priority Customer's price."""
    auction = competition.auction
    price = auction.price
    assert auction.contra is not None
    for side in (BUY, SELL):
        problem = (
            outside_book(book, price, side)
            or outside_away(book, price, side)
            or meets_customer(book, price, side)
        )
        if problem:
            return Outcome(reasons.CROSS_CANCELLED.because(problem))
    why = reasons.CROSSED.because(f"all {auction.size}, on entry")
    return Outcome(
        reasons.AUCTION_TRADED.because("it crossed on entry"),
        [Award(auction.contra, price, auction.size, why)],
    )
