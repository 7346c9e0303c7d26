"""Prices as integers, and the minimum increments of Options 3, Section 3."""

import re
from typing import Final, Literal

DECIMALS: Final = 8  # a strike may have eight
DOLLAR: Final = 100_000_000
CENT: Final = 1_000_000
MAX_PRICE: Final = 9_999_999 * CENT
NO_LIMIT: Final = 10 * MAX_PRICE  # of a market buy

# A side is a sign, so that `side * a > side * b` reads "a is more aggressive than b" for both.
Side = int
BUY: Final = 1
SELL: Final = -1

Category = Literal["penny", "penny-all", "standard"]

_DECIMAL: Final = re.compile(r"(-?)([0-9]{0,30})(?:\.([0-9]*))?")


def parse_price(text: str) -> int:
    match = _DECIMAL.fullmatch(text)
    if match is None or not (match[2] or match[3]):
        raise ValueError(f'{text!r} is not a decimal number such as "1.05"')
    fraction = (match[3] or "").rstrip("0")
    if len(fraction) > DECIMALS:
        raise ValueError(f"{text!r} has more than {DECIMALS} decimals")
    units = int(match[2] or "0") * DOLLAR + int(fraction.ljust(DECIMALS, "0"))
    return -units if match[1] else units


def dollars(price: int, decimals: int = 2) -> str:
    """The exact decimal text, with at least `decimals` decimals."""
    whole, fraction = divmod(abs(price), DOLLAR)
    digits = f"{fraction:08d}".rstrip("0").ljust(decimals, "0")
    return f"{'-' if price < 0 else ''}{whole}{'.' if digits else ''}{digits}"


def side_name(side: Side) -> str:
    return "buy" if side == BUY else "sell"


def quote_name(side: Side) -> str:
    return "bid" if side == BUY else "offer"


def better(side: Side, first: int | None, second: int | None) -> int | None:
    """The more aggressive of two prices, either of which may be missing."""
    if first is None or second is None:
        return second if first is None else first
    return first if side * first >= side * second else second


def amount_in(bands: tuple[tuple[int, int], ...], price: int) -> int:
    """`bands` are (lowest price, amount), rising from zero."""
    found = 0
    for start, amount in bands:
        if price < start and start:
            break
        found = amount
    return found


class Increments:
    BREAK: Final = 3 * DOLLAR

    def __init__(self, category: Category, low: int, high: int) -> None:
        self.category: Category = category
        self.low = low
        self.high = high

    def at(self, price: int) -> int:
        return self.low if price < self.BREAK else self.high

    def round_inferior(self, price: int, side: Side) -> int:
        """The nearest valid price that is no more aggressive."""
        step = self.at(price)
        return side * (side * price // step * step)

    def inferior(self, price: int, side: Side) -> int:
        """The next valid price that is less aggressive: a bid of 3.00 steps to 2.99 or 2.95."""
        return self.round_inferior(price - side, side)


INCREMENTS: Final[dict[Category, Increments]] = {
    "penny": Increments("penny", CENT, 5 * CENT),
    "penny-all": Increments("penny-all", CENT, CENT),
    "standard": Increments("standard", 5 * CENT, 10 * CENT),
}
