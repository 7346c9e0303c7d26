"""What one step sets off: purges, openings, orders that follow the away market, and chains of elections."""

from collections import deque

from mrxsim.exchange import protections
from mrxsim.exchange.book import away, matching, stops
from mrxsim.exchange.book.book import Book
from mrxsim.exchange.book.order import Order
from mrxsim.exchange.complex import opening as complex_opening
from mrxsim.exchange.complex.strategy import Strategy
from mrxsim.exchange.floor import Floor
from mrxsim.exchange.opening import process
from mrxsim.exchange.review.evidence import watch_width


def settle(floor: Floor) -> None:
    """Run until nothing more follows, and report each book that changed."""
    while floor.touched:
        books, floor.touched = floor.touched, {}
        for book in books:
            if isinstance(book, Strategy):
                complex_opening.review(floor, book)
                floor.touched.pop(book, None)
                continue
            if floor.tripped or book.away_moved or book.stops.count or book.state != "open":
                _run_consequences(floor, book)
                floor.touched.pop(book, None)
            if book.strategies:
                floor.touched.update(book.strategies)
            watch_width(floor, book)
            floor.events.append(book.changed)


def _run_consequences(floor: Floor, book: Book) -> None:
    protections.enforce(floor)
    if book.state != "open":
        book.away_moved = False
        process.review(floor, book)
    freed: deque[Order] = deque()
    elected: deque[Order] = deque()
    while book.state == "open":
        protections.enforce(floor)
        if book.away_moved:
            freed.extend(away.follow(floor, book))
        if book.stops.count:
            elected.extend(stops.elect(floor, book))
        if freed:
            order = freed.popleft()
            if book.following.pop(order.key, None) is not None:
                floor.lift(book, order)
                matching.work(floor, book, order)
        elif elected:
            order = elected.popleft()
            if order.remaining and stops.may_enter(floor, book, order):
                matching.arrive(floor, book, order)
        else:
            return
