"""Steps and readings for tests of the opening, halts and the day."""

from datetime import datetime

from mrxsim.exchange import commands, events
from mrxsim.exchange.opening import process
from mrxsim.exchange.prices import BUY, dollars, parse_price
from mrxsim.exchange.times import MILLISECOND, to_ns
from tests.support.market import MarketDriver, name_of
from tests.support.mirror import MirroredDriver
from tests.support.venues import CALL

# Six months before the series expire, so the ordinary table of valid widths applies.
PRE_OPEN = {"market": {"start": "pre-open"}, "clock": {"start": datetime(2027, 6, 14, 9, 30)}}
ROUTABLE = {"capacity": "customer", "routing": "find"}
# From the first Imbalance Message, with Imbalance Timers of 250 ms and a Route Timer of 200 ms.
TO_ROUTING_MS = 450
TO_FORCED_MS = 1000


def on_schedule(start):
    return {"market": {"start": "schedule"}, "clock": {"start": datetime.fromisoformat(start)}}


def scheduled(start, **tables):
    market = MarketDriver(**on_schedule(start), **tables)
    market.advance(0)
    return market


def ms_until(moment, now):
    """`moment` is in New York, unless it names its offset."""
    return (to_ns(datetime.fromisoformat(moment)) - now) // MILLISECOND


def go_to(market, moment):
    return market.advance(ms_until(moment, market.now))


def start(market):
    """Open the underlying, and let the 100 ms of Section 8(c)(2) pass."""
    market.set_underlying("open")
    return market.advance(100)


def sweep(enter, order, name, badge="PM1"):
    """`enter` is a driver's `buy` or `sell`."""
    terms = {"capacity": "market-maker", "time_in_force": "opg", "opening_sweep": True}
    return enter(order, name, session=f"Q{badge}", firm="MMPA", badge=badge, **terms)


def set_previous_close(market, price):
    market.apply(commands.SetPreviousClose("XYZ", CALL, parse_price(price)))


def paragraph(market, series=CALL):
    """The one under which the series opened, or None while it is not open."""
    book = market.exchange.book(series)
    return book.opened.detail.partition("Section 8")[2] if book.state == "open" else None


def waiting_for(market, series=CALL):
    floor = market.exchange.markets[market.underlying(series)].floor
    return process.waiting_for(floor, floor.peek(series))


def executed(outcome):
    """The contracts that each party traded on the Exchange."""
    sizes = {}
    for trade in outcome.of(events.Trade):
        for name in (name_of(trade.buy.terms), name_of(trade.sell.terms)):
            sizes[name] = sizes.get(name, 0) + trade.size
    return sizes


def volume(outcome):
    """Such as "10@1.05": all the trades, which must be at one price. None if there were none."""
    prints = [text.split("@") for text in outcome.prints]
    if not prints:
        return None
    (price,) = {price for _, price in prints}
    return f"{sum(int(size) for size, _ in prints)}@{price}"


def imbalances(market, outcome):
    """Each as (price, matched, imbalance), with a sell imbalance below zero."""
    mirrored = isinstance(market, MirroredDriver)
    return [
        (
            dollars(parse_price("2.20") - event.price if mirrored else event.price),
            event.matched,
            event.size if (event.side == BUY) != mirrored else -event.size,
        )
        for event in outcome.of(events.Imbalance)
    ]


def statuses(outcome, symbol="XYZ"):
    return [event.state for event in outcome.of(events.StatusChanged) if event.underlying == symbol]


def named(outcome, kind):
    return [name_of(event.terms) for event in outcome.of(kind)]
