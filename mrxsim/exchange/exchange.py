"""All the markets, and the commands that span them."""

from collections.abc import Iterable

from msgspec.structs import replace

from mrxsim.exchange import commands, reasons
from mrxsim.exchange.book.book import Book
from mrxsim.exchange.book.quotes import check_badge, check_quote
from mrxsim.exchange.commands import CancelQuotes, Command, EnterQuotes, QuoteEntry
from mrxsim.exchange.events import DayEnded, Event, KillAccepted, KillChanged, QuotesAnswered
from mrxsim.exchange.floor import Common, Start
from mrxsim.exchange.listings import Listing
from mrxsim.exchange.market import Market
from mrxsim.exchange.reasons import Why
from mrxsim.exchange.risk.members import Member, Members
from mrxsim.exchange.schedule import Schedule
from mrxsim.exchange.settings import Settings


class Exchange:
    def __init__(
        self,
        listings: Iterable[Listing],
        members: Iterable[Member],
        settings: Settings,
        seed: int,
        start: Start,
    ) -> None:
        self.members = Members(members)
        self.common = Common(settings, self.members, seed)
        # Markets that a command reached from outside, so their deadlines may have moved.
        self.stirred: set[str] = set()
        self.schedule = Schedule(start == "schedule")
        self.markets = {listing.symbol: Market(listing, self.common, start) for listing in listings}
        self.series = {
            series.id: series
            for market in self.markets.values()
            for series in market.floor.listing.series.values()
        }

    def book(self, series: str) -> Book:
        """For a reader. Series open in the order their books were made, which only commands may decide."""
        return self.markets[self.series[series].underlying].floor.peek(series)

    def deadline(self, symbol: str) -> int:
        """When a market next needs a Tick. The empty symbol stands for the schedule."""
        return self.markets[symbol].deadline if symbol else self.schedule.deadline

    def apply(self, command: Command, now: int) -> list[Event]:
        if self.schedule.deadline <= now:
            return self._follow_schedule(now) + self.apply(command, now)
        symbol = command.underlying
        if symbol and type(command) is not EnterQuotes and type(command) is not CancelQuotes:
            events = self.markets[symbol].apply(command, now)
        else:
            events = self._apply_across(command, now)
        while self.members.pending:
            events += self._broadcast(self.members.pending.pop(0), now)
        return events

    def _apply_across(self, command: Command, now: int) -> list[Event]:
        if isinstance(command, EnterQuotes):
            return self._enter_quotes(command, now)
        if isinstance(command, CancelQuotes):
            return self._cancel_quotes(command, now)
        if isinstance(command, commands.KillSwitch):
            return self._kill(command, now)
        if isinstance(command, commands.Reenable):
            member = self.members.by_firm[command.firm]
            was_killed = member.killed is not None
            member.reenable()
            return [KillChanged(command.firm, engaged=False)] if was_killed else []
        if isinstance(command, commands.ChangeSettings):
            self.common.settings = command.settings
        return [] if isinstance(command, commands.Tick) else self._broadcast(command, now)

    def _follow_schedule(self, now: int) -> list[Event]:
        events: list[Event] = []
        while (due := self.schedule.pop(now)) is not None:
            step, at = due
            events += self._broadcast(commands.DayStep("", step, self.schedule.day), at)
            if step == "end":
                events.append(DayEnded())
        return events

    def _send(self, symbol: str, command: Command, now: int) -> list[Event]:
        self.stirred.add(symbol)
        return self.markets[symbol].apply(command, now)

    def _broadcast(self, command: Command, now: int) -> list[Event]:
        return [event for symbol in self.markets for event in self._send(symbol, command, now)]

    def _kill(self, request: commands.KillSwitch, now: int) -> list[Event]:
        """Section 17. It covers orders, not quotes."""
        why = reasons.KILL_SWITCH.because(
            f"{request.session} engaged it for {request.firm}, which is blocked until re-enabled"
        )
        self.members.by_firm[request.firm].killed = why
        cancels = self._broadcast(commands.CancelOrders("", why, request.firm), now)
        return [KillAccepted(request), *cancels, KillChanged(request.firm, engaged=True)]

    def _enter_quotes(self, request: EnterQuotes, now: int) -> list[Event]:
        """Every entry is checked first, so that one answer goes out before any fill."""
        events: list[Event] = []
        for symbol in dict.fromkeys(entry.underlying for entry in request.entries if entry.series):
            if self.markets[symbol].deadline <= now:
                events += self._send(symbol, commands.Tick(symbol), now)
        refused: list[tuple[int, Why]] = []
        accepted: dict[str, list[QuoteEntry]] = {}
        for position, entry in enumerate(request.entries):
            if entry.series:
                why = check_quote(self.markets[entry.underlying].floor, request, entry)
            else:
                problem = "names no listed series"
                if entry.underlying:
                    problem = f"is in {entry.underlying}, which is not its set's UnderlyingSymbol(311)"
                why = reasons.UNKNOWN_SERIES.because(f"entry {entry.entry_id!r} {problem}")
            if why is None:
                accepted.setdefault(entry.underlying, []).append(entry)
            else:
                refused.append((position, why))
        events.append(QuotesAnswered(request, tuple(refused)))
        for symbol, entries in accepted.items():
            events += self._send(symbol, replace(request, entries=tuple(entries)), now)
        return events

    def _cancel_quotes(self, request: CancelQuotes, now: int) -> list[Event]:
        for position, (symbol, _) in enumerate(request.targets):
            why = check_badge(self.markets[symbol].floor, request.badge)
            if why is not None:
                return [QuotesAnswered(request, ((position, why),))]
        events: list[Event] = [QuotesAnswered(request)]
        for target in request.targets or [(symbol, "") for symbol in self.markets]:
            events += self._send(target[0], replace(request, targets=(target,)), now)
        return events
