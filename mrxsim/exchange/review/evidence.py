"""What a review will need to know of the market. It is kept with each trade, so no history of quotes is."""

from typing import Final

from mrxsim import limits
from mrxsim.exchange.book.book import Book
from mrxsim.exchange.events import Evidence
from mrxsim.exchange.floor import Floor
from mrxsim.exchange.prices import BUY, SELL, Side, amount_in, better
from mrxsim.exchange.times import SECOND

WINDOW: Final = 10 * SECOND  # Section 20(b)(3)


def is_wide(floor: Floor, bid: int | None, offer: int | None) -> bool:
    """No bid is a bid of zero, and no offer is wider than any amount."""
    bands = floor.common.settings.wide_quote_amount.bands[floor.increments.category]
    return offer is None or offer - (bid or 0) >= amount_in(bands, bid or 0)


def watch_width(floor: Floor, book: Book) -> None:
    """After each change to the book or the away market."""
    bid, offer = book.national_best(BUY), book.national_best(SELL)
    narrow = offer is not None and not is_wide(floor, bid, offer)
    if book.narrow and not narrow:
        book.narrow_until = floor.now
    book.narrow = narrow
    if narrow and floor.now - book.opened_at <= WINDOW and book.opened_at not in book.narrow_openings:
        book.narrow_openings = (book.opened_at, *book.narrow_openings[: limits.REMEMBERED_OPENINGS])


def take(floor: Floor, book: Book) -> Evidence:
    """Call just before interest trades. The trades that follow carry this."""
    now = floor.now
    bid, offer = book.national_best(BUY), book.national_best(SELL)
    quoted = bool(book.quotes) and book.state == "open"
    book.evidence = Evidence(
        bid,
        offer,
        book.narrow or now - book.narrow_until <= WINDOW,
        book.opened_at if now - book.opened_at <= WINDOW else 0,
        floor.underlying in ("limit-state", "straddle-state"),
        _by_owner(floor, book, BUY) if quoted else (),
        _by_owner(floor, book, SELL) if quoted else (),
    )
    return book.evidence


def _by_owner(floor: Floor, book: Book, side: Side) -> tuple[tuple[str, int], ...]:
    """Shown prices, down to the best that is not a Market Maker's quote and so belongs to nobody."""
    found: list[tuple[str, int]] = []
    plain = book.away_best[side]
    for level in book.sides[side].best_first():
        if plain is not None and side * level.price <= side * plain:
            break
        for queue in (level.customers, level.others):
            for order in queue:
                shown = floor.increments.inferior(level.price, side) if order.repriced else level.price
                if order.terms.is_quote:
                    found.append((order.terms.firm, shown))
                else:
                    plain = better(side, plain, shown)
                if plain == level.price:
                    return (*found, ("", level.price))
    return tuple(found) if plain is None else (*found, ("", plain))
