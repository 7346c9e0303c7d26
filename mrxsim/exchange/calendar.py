"""Which days the exchange trades, and the times of each day's steps in New York."""

from datetime import date, datetime, time, timedelta
from functools import cache
from typing import Final, Literal

from mrxsim.exchange.times import to_ns

Step = Literal["order-entry", "quoting", "open", "close", "late-close", "end"]

_TIMES: Final[dict[Step, time]] = {
    "order-entry": time(7),
    "quoting": time(9, 25),  # Section 8(c)
    "open": time(9, 30),
    "close": time(16),
    "late-close": time(16, 15),
    "end": time(17, 15),
}
_EARLY_CLOSES: Final[dict[Step, time]] = {"close": time(13), "late-close": time(13, 15)}
_SATURDAY: Final = 5


@cache
def _listed(year: int, category: str) -> frozenset[date]:
    import holidays  # here, because most runs never ask

    return frozenset(holidays.financial_holidays("XNAS", years=year, categories=(category,)))


def is_trading_day(day: date) -> bool:
    return day.weekday() < _SATURDAY and day not in _listed(day.year, "public")


def next_trading_day(day: date) -> date:
    day += timedelta(days=1)
    while not is_trading_day(day):
        day += timedelta(days=1)
    return day


def steps(day: date) -> dict[Step, int]:
    """In order."""
    times = _TIMES | _EARLY_CLOSES if day in _listed(day.year, "half_day") else _TIMES
    return {step: to_ns(datetime.combine(day, at)) for step, at in times.items()}
