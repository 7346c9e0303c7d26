"""What one step sets off: purges, orders that follow the away market, and chains of elections."""

from collections import deque

from mrxsim.exchange.book import away, matching, quotes, stops
from mrxsim.exchange.book.book import Book
from mrxsim.exchange.book.order import Order
from mrxsim.exchange.floor import Floor


def settle(floor: Floor) -> None:
    """Run until nothing more follows, then report the books that changed."""
    if floor.tripped or any(book.away_moved or book.stops.count for book in floor.touched):
        _run_consequences(floor)
    for book in floor.touched:
        floor.events.append(book.changed)
    floor.touched.clear()


def _run_consequences(floor: Floor) -> None:
    freed: deque[tuple[Book, Order]] = deque()
    elected: deque[tuple[Book, Order]] = deque()
    while True:
        # A purge comes first, so that no later order meets quotes that are past a threshold.
        while floor.tripped:
            quotes.purge_for_threshold(floor, floor.tripped.pop(0))
        for book in list(floor.touched):
            if book.away_moved:
                freed.extend((book, order) for order in away.follow(floor, book))
            if book.stops.count:
                elected.extend((book, order) for order in stops.elect(floor, book))
        if freed:
            book, order = freed.popleft()
            if book.following.pop(order.key, None) is not None:
                floor.lift(book, order)
                matching.work(floor, book, order)
        elif elected:
            book, order = elected.popleft()
            if stops.may_enter(floor, book, order):
                matching.arrive(floor, book, order)
        else:
            return
