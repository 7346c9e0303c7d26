"""The comparisons that the mechanisms' entry checks share. Each gives what is wrong, or nothing."""

from mrxsim.exchange.book.book import Book
from mrxsim.exchange.prices import BUY, Side, dollars, quote_name


def inferior(price: int, side: Side, other: int | None, name: str, strictly: bool = False) -> str:
    """A trade may not be below a bid, or above an offer. `strictly` rules out that price too."""
    if other is None or side * price > side * other or (price == other and not strictly):
        return ""
    relation = (
        ("above" if side == BUY else "below")
        if strictly
        else "at or " + ("above" if side == BUY else "below")
    )
    return f"{dollars(price)} must be {relation} the {name} of {dollars(other)}"


def outside_book(book: Book, price: int, side: Side, strictly: bool = False) -> str:
    level = book.sides[side].best
    best = None if level is None else level.price
    return inferior(price, side, best, f"internal best {quote_name(side)}", strictly)


def outside_away(book: Book, price: int, side: Side, strictly: bool = False) -> str:
    return inferior(price, side, book.away_best[side], f"away {quote_name(side)}", strictly)


def meets_customer(book: Book, price: int, side: Side) -> str:
    level = book.sides[side].levels.get(price)
    if level is None or not level.customers:
        return ""
    return f"a Priority Customer's {quote_name(side)} rests at {dollars(price)}"
