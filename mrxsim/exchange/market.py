"""One underlying's market: it hands each command and timer to the rule that governs it."""

from mrxsim.exchange import commands, day, halts, reinstatement
from mrxsim.exchange.auctions import entry as auction_entry
from mrxsim.exchange.auctions import life_cycle, responses
from mrxsim.exchange.book import away, changes, entry, matching, quotes, routing
from mrxsim.exchange.commands import Cancel, NewOrder, Replace
from mrxsim.exchange.complex.strategy import Strategy
from mrxsim.exchange.events import Event
from mrxsim.exchange.floor import Common, Floor, Start
from mrxsim.exchange.listings import Listing
from mrxsim.exchange.opening import process
from mrxsim.exchange.review import allocations, amendments, rulings
from mrxsim.exchange.risk import trade_range
from mrxsim.exchange.settle import settle
from mrxsim.exchange.timers import Timer


class Market:
    def __init__(self, listing: Listing, common: Common, start: Start) -> None:
        self.floor = Floor(listing, common, start)

    @property
    def deadline(self) -> int:
        """When it next needs a Tick."""
        return self.floor.timers.deadline

    def apply(self, command: commands.Command, now: int) -> list[Event]:
        """Timers that are due fire first, so a late Tick changes no outcome."""
        floor = self.floor
        floor.now = now
        floor.obeyed = 0
        events = floor.events = []
        while floor.timers.deadline <= now:
            self._fire(floor.timers.pop())
            settle(floor)
        self._dispatch(command)
        settle(floor)
        return events

    def _dispatch(self, command: commands.Command) -> None:
        floor = self.floor
        # An exact type is quicker to test than isinstance.
        if type(command) is NewOrder:
            terms = command.terms
            if terms.auction is None:
                entry.enter_order(floor, terms)
            elif terms.auction.role == "response":
                responses.enter(floor, terms)
            else:
                auction_entry.enter(floor, terms, None)
        elif type(command) is Cancel:
            changes.cancel_order(floor, command)
        elif type(command) is Replace:
            changes.replace_order(floor, command)
        elif isinstance(command, commands.EnterQuotes):
            quotes.reenter(floor, command)
            for quote in command.entries:
                quotes.enter_quote(floor, command, quote)
                settle(floor)
        elif isinstance(command, commands.CancelQuotes):
            quotes.cancel_quotes(floor, command)
        elif isinstance(command, commands.NewCross):
            auction_entry.enter(floor, command.agency, command.contra)
        elif isinstance(command, commands.SetAway):
            away.set_away(floor, command)
        elif isinstance(command, commands.CancelOrders):
            changes.cancel_orders(floor, command)
        elif isinstance(command, commands.PurgeQuotes):
            quotes.purge_badges(floor, command)
        elif isinstance(command, commands.SetUnderlying):
            halts.set_underlying(floor, command.state)
        elif isinstance(command, commands.SetPreviousClose):
            floor.book(command.series).previous_close = command.price
        elif isinstance(command, commands.ChangeSettings):
            # A complex order that a protection held back may now trade.
            floor.touched.update((book, None) for book in floor.books.values() if isinstance(book, Strategy))
        elif isinstance(command, commands.SetStock):
            floor.stock = command.stock
            floor.touched[floor.stock_book] = None
        elif isinstance(command, commands.DayStep):
            day.take_step(floor, command)
        elif isinstance(command, commands.Review):
            rulings.review(floor, command)
        elif isinstance(command, commands.Agree):
            amendments.agree(floor, command)
        elif isinstance(command, commands.Allocate):
            allocations.allocate(floor, command)
        elif isinstance(command, commands.Reinstate):
            reinstatement.reinstate(floor, command)
        elif not isinstance(command, commands.Tick):
            raise TypeError(f"a market cannot apply {command!r}")

    def _fire(self, timer: Timer) -> None:
        floor = self.floor
        kind, series, key = timer
        if kind == "underlying":
            process.class_changed(floor)
            return
        book = floor.books[series]
        if kind == "auction":
            life_cycle.conclude(floor, book.auctions[key])
        elif kind == "imbalance":
            process.imbalance_timer_ended(floor, book)
        elif kind == "opening-route":
            process.route_timer_ended(floor, book)
        elif kind == "posting":
            order = book.posting[key]
            if trade_range.end_posting(floor, book, order):
                matching.work(floor, book, order)
        else:
            order = book.following[key]
            routing.end_timer(floor, book, order)
            matching.work(floor, book, order)
