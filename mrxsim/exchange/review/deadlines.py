"""By when a trade's review, bust or adjustment must be asked for."""

from datetime import datetime, time
from typing import Final

from mrxsim.exchange import calendar, reasons
from mrxsim.exchange.events import Fill, Trade
from mrxsim.exchange.floor import Floor
from mrxsim.exchange.reasons import Why
from mrxsim.exchange.review.theoretical_price import is_customer
from mrxsim.exchange.times import SECOND, day_of, in_new_york, to_ns

_MINUTE: Final = 60 * SECOND


def check_obvious(floor: Floor, since: int, party: Fill) -> Why | None:
    minutes, who = (30, "a Customer") if is_customer(party) else (15, "a non-Customer")
    return _check(floor, since + minutes * _MINUTE, f"{who} has {minutes} minutes")


def check_catastrophic(floor: Floor, trade: Trade) -> Why | None:
    day = day_of(trade.time)
    if floor.listing.series[trade.series].expiry == day:
        close = calendar.steps(day)["late-close" if floor.listing.late_close else "close"]
        # A venue that trades around the clock can trade after that close.
        return _check(
            floor, max(close, trade.time) + 45 * _MINUTE, "on its expiry day, 45 minutes after the close"
        )
    return _check(floor, _next_morning(trade), "it is 08:30 on the next trading day")


def check_agreement(floor: Floor, trade: Trade) -> Why | None:
    return _check(floor, _next_morning(trade) - 1, "it must be before 08:30 on the next trading day")


def _next_morning(trade: Trade) -> int:
    return to_ns(datetime.combine(calendar.next_trading_day(day_of(trade.time)), time(8, 30)))


def _check(floor: Floor, deadline: int, rule: str) -> Why | None:
    if floor.now <= deadline:
        return None
    return reasons.REQUEST_LATE.because(f"the deadline was {in_new_york(deadline):%Y-%m-%d %H:%M:%S}; {rule}")
