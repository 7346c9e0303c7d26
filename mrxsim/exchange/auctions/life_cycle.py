"""What every auction goes through: the start, the end, its trades, and the cancelling of what is left."""

from collections.abc import Callable
from typing import Final

from msgspec.structs import replace

from mrxsim.exchange import reasons
from mrxsim.exchange.allocation import Share
from mrxsim.exchange.auctions import block, crosses, facilitation, pim, solicitation
from mrxsim.exchange.auctions.auction import Auction, Outcome
from mrxsim.exchange.auctions.competition import Competition
from mrxsim.exchange.book import reserve
from mrxsim.exchange.book.book import Book
from mrxsim.exchange.book.order import Order
from mrxsim.exchange.commands import CROSSES, Mechanism
from mrxsim.exchange.complex import auctions as complex_auctions
from mrxsim.exchange.complex.matching import rest_or_cancel
from mrxsim.exchange.complex.strategy import Strategy, enlist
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
    enlist(floor, book)
    floor.common.auctions[auction.id] = book.auctions[auction.id] = auction
    if auction.mechanism in CROSSES:
        conclude(floor, auction)
        return
    if not isinstance(book, Strategy):
        agency.arrival = evidence.take(floor, book)
        auction.response_limit = book.best(-auction.side)
    floor.timers.start(("auction", auction.series, auction.id), auction.ends)
    floor.events.append(AuctionStarted(agency.terms))


def conclude(floor: Floor, auction: Auction, early: str = "", joining: Order | None = None) -> None:
    """Allocate, as at the end of the timer. `early` says what cut it short, which may be `joining` it."""
    book = floor.books[auction.series]
    competition = Competition(auction, book, floor.common.settings.pro_rata == "recomputed")
    if joining is not None and auction.side * joining.price <= auction.side * auction.price:
        competition.orders.append(joining)
    if not isinstance(book, Strategy):
        outcome = _CONCLUDE[auction.mechanism](competition, book)
    elif auction.mechanism == "exposure":
        outcome = complex_auctions.conclude_exposure(floor, book, auction)
    else:
        outcome = complex_auctions.conclude(floor, competition, book, _CONCLUDE[auction.mechanism])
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
        book = floor.books[auction.series]
        if isinstance(book, Strategy) and auction.mechanism == "exposure":
            rest_or_cancel(floor, book, auction.agency)
        guaranteed = auction.mechanism == "pim" and not isinstance(book, Strategy)
        end(floor, auction, pim.halted(auction) if guaranteed else Outcome(why))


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
    if isinstance(book, Strategy):
        floor.touched[book] = None  # its awards have traded already, leg by leg
    else:
        _trade(floor, book, auction, outcome)
    over = reasons.AUCTION_OVER.because(f"auction {auction.id} ended. {reasons.explain(outcome.why)}")
    for order in (auction.agency, auction.contra):
        if order is not None and order.resting:
            order.terms = replace(order.terms, auction=None)  # an exposed order stays on the book
        elif order is not None and order.remaining:
            floor.cancel(book, order, over if outcome.awards else outcome.why)
    for response in auction.live_responses():
        floor.cancel(book, response, over)


def _trade(floor: Floor, book: Book, auction: Auction, outcome: Outcome) -> None:
    evidence.take(floor, book)
    own, others = _LIQUIDITY[auction.mechanism]
    for award in outcome.awards:
        liquidity = own if award.order is auction.contra else others
        share = Share(award.order, award.size, award.why)
        record_trade(floor, book, award.price, auction.agency, own, share, liquidity)
    reserve.refresh(floor, book, [award.order for award in outcome.awards])
