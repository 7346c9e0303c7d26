"""House market makers, who give a lone client something to trade against."""

from mrxsim import limits
from mrxsim.config.models import HOUSE_BADGES, HOUSE_FIRM, Config
from mrxsim.exchange.commands import CancelQuotes, Command, EnterQuotes, QuoteEntry
from mrxsim.exchange.events import ClassChanged, Trade
from mrxsim.exchange.exchange import Exchange
from mrxsim.exchange.listings import Series
from mrxsim.exchange.prices import BUY, SELL
from mrxsim.exchange.times import MILLISECOND, NEVER
from mrxsim.server.living import Living
from mrxsim.server.pricing import Pricing


class House:
    """It acts only through commands, like any member, so the store's commands tell the whole story."""

    def __init__(self, config: Config, exchange: Exchange) -> None:
        self._config = config.house
        self._exchange = exchange
        self._pricing = Pricing(config)
        self._living = Living(config, exchange, self._pricing) if config.living.enabled else None
        self.quotes = 0
        # By underlying: when to quote, and the series that need it.
        self.due: dict[str, tuple[int, dict[str, None]]] = {}
        self.quote_everything()

    def quote_everything(self) -> None:
        for symbol, market in self._exchange.markets.items():
            self.class_changed(ClassChanged(symbol, market.floor.phase, market.floor.underlying))

    def class_changed(self, event: ClassChanged) -> None:
        """It quotes from 09:25, and again when a halt is lifted, so that every series opens by itself."""
        self.due.pop(event.underlying, None)
        if self._config.enabled and event.phase in ("quoting", "trading") and event.state != "halted":
            floor = self._exchange.markets[event.underlying].floor
            self.due[event.underlying] = (0, dict.fromkeys(floor.unexpired()))

    def deadline(self, symbol: str) -> int:
        refill = self.due[symbol][0] if symbol in self.due else NEVER
        return refill if self._living is None else min(refill, self._living.deadlines.get(symbol, NEVER))

    def observe(self, trade: Trade) -> None:
        if self._config.enabled and (
            trade.buy.terms.badge in HOUSE_BADGES or trade.sell.terms.badge in HOUSE_BADGES
        ):
            symbol = self._exchange.series[trade.series].underlying
            refill = trade.time + self._config.refill_ms * MILLISECOND
            self.due.setdefault(symbol, (refill, {}))[1][trade.series] = None

    def commands(self, symbol: str, now: int) -> list[Command]:
        due: list[Series] = []
        if symbol in self.due and self.due[symbol][0] <= now:
            due = [self._exchange.series[name] for name in self.due.pop(symbol)[1]]
        living = self._living
        if living is None or not symbol:
            return self._quote(symbol, due, now)
        turn, busy = living.take_turn(symbol, now) if living.deadlines[symbol] <= now else ([], False)
        moved = [series for series in turn if self._config.enabled and self._is_stale(series, now)]
        commands = living.stock(symbol, now) if turn else []
        # The away markets go first, or a new quote could be re-priced for locking an old away price.
        for series in dict.fromkeys([*turn, *(one for one in due if self._exchange.book(one.id).away)]):
            commands += living.away(series, now)
        due = list(dict.fromkeys([*due, *moved]))
        # After a long move, the first maker's new quote would meet the second's old one.
        in_the_way = tuple((symbol, series.id) for series in due if self._would_meet(series, now))
        if in_the_way:
            commands.append(CancelQuotes(symbol, "", HOUSE_FIRM, HOUSE_BADGES[1], "H", in_the_way))
        commands += self._quote(symbol, due, now)
        return commands + living.arrivals(symbol, turn, now) if busy else commands

    def replayed(self, command: EnterQuotes, now: int) -> None:
        """Before a stored quote is applied again. If it is a refill, that is no longer due."""
        if command.session or not command.quote_id[1:].isdigit():  # a member's, or the control API's
            return
        self.quotes += 1
        at, names = self.due.get(command.underlying, (NEVER, {}))
        if at <= now and command.badge == HOUSE_BADGES[0]:
            for entry in command.entries:
                names.pop(entry.series, None)
            if not names:
                del self.due[command.underlying]

    def resumed(self, now: int) -> None:
        """The turn that a restart falls in has been taken, or is missed."""
        if self._living is not None:
            self._living.skip_to(now)

    def skip_toward(self, until: int) -> None:
        if self._living is not None:
            self._living.skip_toward(until)

    def _quote(self, symbol: str, due: list[Series], now: int) -> list[Command]:
        """The second maker is a step wider than the first, with twice the size."""
        commands: list[Command] = []
        for rank, badge in enumerate(HOUSE_BADGES):
            size = min(self._config.size * (rank + 1), self._exchange.common.settings.max_order_size)
            for start in range(0, len(due), limits.MASS_QUOTE_ENTRIES):
                entries = []
                for series in due[start : start + limits.MASS_QUOTE_ENTRIES]:
                    bid, ask = self._pricing.market(series, now, rank)
                    entries.append(QuoteEntry(symbol, series.id, bid, size, ask, size))
                self.quotes += 1
                commands.append(EnterQuotes(symbol, "", HOUSE_FIRM, badge, f"H{self.quotes}", tuple(entries)))
        return commands

    def _would_meet(self, series: Series, now: int) -> bool:
        quotes = self._exchange.book(series.id).quotes
        old_bid, old_ask = quotes.get((HOUSE_BADGES[1], BUY)), quotes.get((HOUSE_BADGES[1], SELL))
        if old_bid is None and old_ask is None:
            return False
        bid, ask = self._pricing.market(series, now)
        return (old_bid is not None and old_bid.limit >= ask) or (
            old_ask is not None and old_ask.limit <= bid
        )

    def _is_stale(self, series: Series, now: int) -> bool:
        quotes = self._exchange.book(series.id).quotes
        for rank, badge in enumerate(HOUSE_BADGES):
            sides = (quotes.get((badge, BUY)), quotes.get((badge, SELL)))
            prices = tuple(0 if side is None else side.terms.price for side in sides)
            if prices != self._pricing.market(series, now, rank):
                return True
        return False
