"""Live trading interest."""

from typing import Final, Literal

from mrxsim.exchange.commands import Terms
from mrxsim.exchange.events import Evidence, LegNotionals

# When an order that is marketable away goes there.
Route = Literal["never", "after-timer", "timing", "at-once"]

_NO_LEGS: Final["dict[str, Order]"] = {}
_STAMPS: Final = 1 << 40


def rank_of(first: int, stamp: int) -> int:
    """One number that sorts by `first`, and then by time."""
    return first * _STAMPS + stamp


class Order:
    """An order or one side of a quote. While it rests, only its level may change its sizes."""

    __slots__ = (
        "arrival",
        "customer",
        "elected",
        "elected_by",
        "filled",
        "id",
        "key",
        "legs",
        "limit",
        "notional",
        "price",
        "ranges",
        "rank",
        "reach",
        "received",
        "reference",
        "remaining",
        "repriced",
        "resting",
        "route",
        "shown",
        "side",
        "stamp",
        "terms",
        "watched",
    )

    def __init__(self, order_id: int, terms: Terms, received: int) -> None:
        self.id = order_id
        self.key = order_id  # a quote that keeps its priority gets a new id, but not a new key
        self.terms = terms
        self.side = terms.side
        self.customer = terms.capacity == "customer"  # a Priority Customer, so no professional
        self.remaining = terms.size
        self.filled = 0
        self.notional = 0
        # How far it may trade: its limit, and within that its Acceptable Trade Range.
        self.limit = self.reach = self.reference = self.ranges = 0
        self.route: Route = "never"
        self.elected = False
        self.legs: dict[str, Order] = _NO_LEGS  # of a complex order, once it trades
        # For a review.
        self.received = received
        self.elected_by = 0
        self.arrival: Evidence | None = None  # until it rests at its limit
        # On the book.
        self.resting = False
        self.price = 0
        self.repriced = False  # shown one increment inferior to its price
        self.shown = 0
        self.stamp = 0  # time priority
        self.rank = 0  # its place in its queue: see `rank_of`
        self.watched = False  # it may have a timer, a stop price, or an away market to follow

    def leg_notionals(self) -> LegNotionals:
        return tuple((series, leg.notional) for series, leg in self.legs.items()) if self.legs else ()
