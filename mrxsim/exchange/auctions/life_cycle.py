"""What every auction goes through: the start, the end, its trades, and the cancelling of what is left."""

from collections.abc import Callable
from typing import Final

from mrxsim.exchange import reasons
from mrxsim.exchange.allocation import Share
from mrxsim.exchange.auctions import block, crosses, facilitation, pim, solicitation
from mrxsim.exchange.auctions.auction import Auction, Outcome
from mrxsim.exchange.auctions.competition import Competition
from mrxsim.exchange.book import reserve
from mrxsim.exchange.book.book import Book
from mrxsim.exchange.book.order import Order
from mrxsim.exchange.commands import CROSSES, Mechanism
from mrxsim.exchange.events import AuctionStarted, Liquidity
from mrxsim.exchange.floor import Floor
from mrxsim.exchange.reasons import Why
from mrxsim.exchange.review import evidence
from mrxsim.exchange.times import MILLISECOND
from mrxsim.exchange.trades import record_trade

_CONCLUDE: Final[dict[Mechanism, Callable[[Competition, Book], Outcome]]] = {
    "block": block.conclude,
    "facilitation": facilitation.conclude,
    "solicitation": solicitation.conclude,
    "pim": pim.conclude,
    "customer-cross": crosses.conclude,
    "qcc": crosses.conclude,
}
# For the orders that started it, and for all who compete with them.
_LIQUIDITY: Final[dict[Mechanism, tuple[Liquidity, Liquidity]]] = {
    "block": ("block", "block-response"),
    "facilitation": ("facilitation", "facilitation-response"),
    "solicitation": ("solicitation", "solicitation-response"),
    "pim": ("pim", "pim-response"),
    "customer-cross": ("customer-cross", "customer-cross"),
    "qcc": ("qcc", "qcc"),
}


def start(floor: Floor, book: Book, agency: Order, contra: Order | None) -> None:
    """A cross is an auction that ends at once, unannounced."""
    auction = Auction(agency, contra, floor.now, floor.now + floor.common.settings.auction_ms * MILLISECOND)
    floor.common.auctions[auction.id] = book.auctions[auction.id] = auction
    if auction.mechanism in CROSSES:
        conclude(floor, auction)
        return
    agency.arrival = evidence.take(floor, book)
    auction.response_limit = book.best(-auction.side)
    floor.timers.start(("auction", auction.series, auction.id), auction.ends)
    floor.events.append(AuctionStarted(agency.terms))


def conclude(floor: Floor, auction: Auction, early: str = "") -> None:
    """Allocate, as at the end of the timer. `early` says what cut it short."""
    book = floor.books[auction.series]
    competition = Competition(auction, book, floor.common.settings.pro_rata == "recomputed")
    outcome = _CONCLUDE[auction.mechanism](competition, book)
    if early:
        outcome = Outcome(
            Why(outcome.why.code, f"{outcome.why.detail}; ended early by {early}"), outcome.awards
        )
    end(floor, auction, outcome)


def running(floor: Floor) -> list[Auction]:
    """The class's auctions, in the order they started, as Section 11(g) processes them."""
    return [auction for auction in floor.common.auctions.values() if auction.series in floor.books]


def halt_all(floor: Floor, why: Why) -> None:
    for auction in running(floor):
        end(floor, auction, pim.halted(auction) if auction.mechanism == "pim" else Outcome(why))


def conclude_all(floor: Floor, cause: str) -> None:
    for auction in running(floor):
        conclude(floor, auction, cause)


def end(floor: Floor, auction: Auction, outcome: Outcome) -> None:
    book = floor.books[auction.series]
    floor.timers.stop(("auction", auction.series, auction.id))
    del floor.common.auctions[auction.id], book.auctions[auction.id]
    floor.common.past_auctions.append(auction)
    auction.outcome = outcome
    auction.ends = floor.now
    evidence.take(floor, book)
    own, others = _LIQUIDITY[auction.mechanism]
    for award in outcome.awards:
        liquidity = own if award.order is auction.contra else others
        share = Share(award.order, award.size, award.why)
        record_trade(floor, book, award.price, auction.agency, own, share, liquidity)
    reserve.refresh(floor, book, [award.order for award in outcome.awards])
    over = reasons.AUCTION_OVER.because(f"auction {auction.id} ended. {reasons.explain(outcome.why)}")
    for order in (auction.agency, auction.contra):
        if order is not None and order.remaining:
            floor.cancel(book, order, over if outcome.awards else outcome.why)
    for response in auction.live_responses():
        floor.cancel(book, response, over)
