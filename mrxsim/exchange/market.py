"""One underlying's market: it hands each command and timer to the rule that governs it."""

from mrxsim.exchange.book import changes, entry, quotes
from mrxsim.exchange.commands import Cancel, CancelQuotes, Command, EnterQuotes, NewOrder, Replace, Tick
from mrxsim.exchange.events import Event
from mrxsim.exchange.floor import Common, Floor
from mrxsim.exchange.listings import Listing


class Market:
    def __init__(self, listing: Listing, common: Common) -> None:
        self.floor = Floor(listing, common)

    @property
    def deadline(self) -> int:
        """When it next needs a Tick."""
        return self.floor.timers.deadline

    def apply(self, command: Command, now: int) -> list[Event]:
        floor = self.floor
        floor.now = now
        events = floor.events = []
        if isinstance(command, NewOrder):
            entry.enter_order(floor, command.terms)
        elif isinstance(command, Cancel):
            changes.cancel_order(floor, command)
        elif isinstance(command, Replace):
            changes.replace_order(floor, command)
        elif isinstance(command, EnterQuotes):
            for quote in command.entries:
                quotes.enter_quote(floor, command, quote)
        elif isinstance(command, CancelQuotes):
            for _, series in command.targets:
                quotes.pull_quotes(floor, command.badge, series)
        elif not isinstance(command, Tick):
            raise TypeError(f"a market cannot apply {command!r}")
        if floor.touched:
            for book in floor.touched:
                events.append(book.changed)
            floor.touched.clear()
        return events
