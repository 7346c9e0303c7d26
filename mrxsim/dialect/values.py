"""Wire values to the exchange's words, and back."""

from datetime import date
from functools import lru_cache
from typing import Final

from mrxsim import limits
from mrxsim.exchange.commands import Capacity, Leg, Mechanism, OrderType, Routing, TimeInForce
from mrxsim.exchange.events import Liquidity
from mrxsim.exchange.listings import Series
from mrxsim.exchange.prices import BUY, DOLLAR, SELL, dollars, parse_price

SIDES: Final = {"1": BUY, "2": SELL}
ORDER_TYPES: Final[dict[str, OrderType]] = {"1": "market", "2": "limit", "3": "stop", "4": "stop-limit"}
TIMES_IN_FORCE: Final[dict[str, TimeInForce]] = {
    "0": "day",
    "1": "gtc",
    "2": "opg",
    "3": "ioc",
    "4": "fok",
    "6": "gtd",
}
CAPACITIES: Final[dict[str, Capacity]] = {
    "0": "customer",
    "1": "firm",
    "2": "broker-dealer",
    "4": "away-market-maker",
    "5": "market-maker",
    "8": "professional",
}
ROUTINGS: Final[dict[str, Routing]] = {"DNR": "dnr", "FIND": "find", "SRCH": "srch", "POST": "post"}
MECHANISMS: Final[dict[str, Mechanism]] = {
    "B": "block",
    "F": "facilitation",
    "S": "solicitation",
    "P": "pim",
    "C": "customer-cross",
    "Q": "qcc",
    "E": "exposure",
}

MECHANISM_CODES: Final = {word: code for code, word in MECHANISMS.items()}
SIDE_CODES: Final = {word: code for code, word in SIDES.items()}
ORDER_TYPE_CODES: Final = {word: code for code, word in ORDER_TYPES.items()}
TIME_IN_FORCE_CODES: Final = {word: code for code, word in TIMES_IN_FORCE.items()}
CAPACITY_CODES: Final = {word: code for code, word in CAPACITIES.items()}
LIQUIDITY_CODES: Final[dict[Liquidity, int]] = {
    "maker": 1,
    "taker": 2,
    "hidden": 5,
    "opening": 6,
    "routed": 10,
    "block": 32,
    "block-response": 33,
    "facilitation": 35,
    "facilitation-response": 36,
    "pim": 37,
    "pim-response": 38,
    "solicitation": 39,
    "solicitation-response": 40,
    "qcc": 41,
    "customer-cross": 42,
    "complex-maker": 12,
    "complex-taker": 13,
    "exposure-response": 14,
    "complex-opening": 16,
    "legging": 18,
    "legged": 19,
    "complex-facilitation": 43,
    "complex-facilitation-response": 44,
    "complex-pim": 45,
    "complex-pim-response": 46,
    "complex-solicitation": 47,
    "complex-solicitation-response": 48,
    "complex-qcc": 49,
    "complex-customer-cross": 50,
    "legging-through": 53,
}

# Stands for a well-formed number that no rule allows: a fraction of a contract, or too fine a price.
UNUSABLE: Final = -1
_HUGE: Final = 10**18  # beyond every limit, and within what the store can hold


@lru_cache(maxsize=limits.MEMO_ENTRIES)
def to_price(text: str) -> int:
    try:
        return max(-_HUGE, min(parse_price(text), _HUGE))
    except ValueError:
        return UNUSABLE


@lru_cache(maxsize=limits.MEMO_ENTRIES)
def to_size(text: str) -> int:
    size, fraction = divmod(to_price(text), DOLLAR)
    return UNUSABLE if fraction else size


def to_date(text: str) -> date:
    return date(int(text[:4]), int(text[4:6]), int(text[6:]))


@lru_cache(maxsize=limits.MEMO_ENTRIES)
def price_text(price: int) -> str:
    return dollars(price)


def date_text(day: date) -> str:
    return f"{day.year:04d}{day.month:02d}{day.day:02d}"


def leg_side(leg: Leg) -> str:
    return {"short": "5", "exempt": "6"}.get(leg.short) or SIDE_CODES[leg.side]


def series_fields(series: Series) -> str:
    return (
        f"55={series.underlying}\x01541={date_text(series.expiry)}\x01"
        f"201={int(series.call)}\x01202={dollars(series.strike, 0)}\x01"
    )
