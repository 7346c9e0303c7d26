"""All the markets, and the commands that span them."""

from collections.abc import Iterable

from msgspec.structs import replace

from mrxsim.exchange import reasons
from mrxsim.exchange.book.book import Book
from mrxsim.exchange.book.quotes import check_badge, check_quote
from mrxsim.exchange.commands import CancelQuotes, Command, EnterQuotes, QuoteCommand, QuoteEntry
from mrxsim.exchange.events import Event, QuotesAnswered
from mrxsim.exchange.floor import Common
from mrxsim.exchange.listings import Listing
from mrxsim.exchange.market import Market
from mrxsim.exchange.reasons import Why
from mrxsim.exchange.settings import Settings


class Exchange:
    def __init__(self, listings: Iterable[Listing], settings: Settings, seed: int = 0) -> None:
        self.common = Common(settings, seed)
        self.markets = {listing.symbol: Market(listing, self.common) for listing in listings}
        self.series = {
            series.id: series
            for market in self.markets.values()
            for series in market.floor.listing.series.values()
        }

    def book(self, series: str) -> Book:
        return self.markets[self.series[series].underlying].floor.book(series)

    def apply(self, command: Command, now: int) -> list[Event]:
        if not isinstance(command, QuoteCommand):
            return self.markets[command.underlying].apply(command, now)
        if isinstance(command, EnterQuotes):
            return self._enter_quotes(command, now)
        assert isinstance(command, CancelQuotes)
        return self._cancel_quotes(command, now)

    def _enter_quotes(self, request: EnterQuotes, now: int) -> list[Event]:
        """Every entry is checked first, so that one answer goes out before any fill."""
        refused: list[tuple[int, Why]] = []
        accepted: dict[str, list[QuoteEntry]] = {}
        for position, entry in enumerate(request.entries):
            if entry.series:
                why = check_quote(self.markets[entry.underlying].floor, request.badge, entry)
            else:
                why = reasons.UNKNOWN_SERIES.because(f"entry {entry.entry_id!r} names no listed series")
            if why is None:
                accepted.setdefault(entry.underlying, []).append(entry)
            else:
                refused.append((position, why))
        events: list[Event] = [QuotesAnswered(request, tuple(refused))]
        for symbol, entries in accepted.items():
            events += self.markets[symbol].apply(replace(request, entries=tuple(entries)), now)
        return events

    def _cancel_quotes(self, request: CancelQuotes, now: int) -> list[Event]:
        for position, (symbol, _) in enumerate(request.targets):
            why = check_badge(self.markets[symbol].floor, request.badge)
            if why is not None:
                return [QuotesAnswered(request, ((position, why),))]
        events: list[Event] = [QuotesAnswered(request)]
        for target in request.targets or [(symbol, "") for symbol in self.markets]:
            events += self.markets[target[0]].apply(replace(request, targets=(target,)), now)
        return events
