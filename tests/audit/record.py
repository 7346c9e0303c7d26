"""What the auditor is given: the messages, the displayed books, and where interest and timers stand."""

from dataclasses import dataclass, field
from decimal import Decimal
from typing import NamedTuple

BUY, SELL = "1", "2"
SERIES_TAGS = (55, 541, 201, 202)
OPPOSITE = {BUY: SELL, SELL: BUY}
RESTING = ("1", "5")  # LiquidityIndicator(9730): maker, hidden


def is_better(side, price, other):
    return price > other if side == BUY else price < other


def reaches(side, price, other):
    """False if either price is missing."""
    return price is not None and other is not None and not is_better(side, other, price)


def best(side, prices):
    return (max if side == BUY else min)((price for price in prices if price is not None), default=None)


def one_increment_inferior(series, side, price):
    low, high = map(Decimal, ("0.05", "0.10") if series[0] == "NKL" else ("0.01", "0.05"))
    if side == BUY:
        return price - (high if price > 3 else low)
    return price + (high if price >= 3 else low)


class Fix:
    """One message to or from a session. message[tag] is the first value as text, or None."""

    def __init__(self, session, pairs):
        self.session = session
        self.pairs = pairs
        self.fields = dict(reversed(pairs))

    def __getitem__(self, tag):
        return self.fields.get(tag)

    def pick(self, *tags):
        return tuple(self.fields.get(tag) for tag in tags)

    def number(self, tag):
        return Decimal(self.fields[tag]) if tag in self.fields else None

    def entries(self, delimiter):
        """The entries of a repeating group; each runs to the next delimiter."""
        starts = [index for index, (tag, _) in enumerate(self.pairs) if tag == delimiter]
        return [Fix(self.session, self.pairs[a:b]) for a, b in zip(starts, [*starts[1:], None], strict=False)]

    @property
    def series(self):
        return self.pick(*SERIES_TAGS)

    def __repr__(self):
        return f"{self.session}: " + "|".join(f"{tag}={value}" for tag, value in self.pairs)


class Place(NamedTuple):
    """Where the venue says that interest is booked. The wire does not tell it."""

    series: tuple
    side: str
    price: Decimal
    repriced: bool

    @property
    def shown(self):
        return one_increment_inferior(self.series, self.side, self.price) if self.repriced else self.price


class Timer(NamedTuple):
    kind: str
    owner: object  # the key of booked interest, or None
    deadline: int


@dataclass
class Step:
    """One request, or one move of the clock, and all that came of it."""

    request: Fix | None
    messages: list[Fix]  # in order within each session
    books: dict  # by series and side: the displayed (price, size) rows, best first
    now: int
    places: dict  # orders by OrderID; quotes by session, series and side
    timers: list[Timer]

    def best_booked(self, series, side):
        return best(side, (p.price for p in self.places.values() if p.side == side and p.series == series))


@dataclass
class Record:
    roles: dict  # by session
    firms: dict  # by session
    trade_ranges: dict  # by underlying: the Acceptable Trade Range amount
    thresholds: dict  # by quote session: window_ms, volume, delta and vega
    steps: list[Step] = field(default_factory=list)
