"""House market makers, who give a lone client something to trade against."""

from math import log, sqrt
from statistics import NormalDist

from mrxsim import limits
from mrxsim.config.models import HOUSE_BADGES, HOUSE_FIRM, Config
from mrxsim.exchange.commands import Command, EnterQuotes, QuoteEntry
from mrxsim.exchange.events import ClassChanged, Trade
from mrxsim.exchange.exchange import Exchange
from mrxsim.exchange.listings import Series
from mrxsim.exchange.prices import BUY, CENT, INCREMENTS, SELL
from mrxsim.exchange.times import MILLISECOND, NEVER, day_of

_NORMAL = NormalDist()


class House:
    """It acts only through commands, like any member, so the store's commands tell the whole story."""

    def __init__(self, config: Config, exchange: Exchange) -> None:
        self._config = config.house
        self._exchange = exchange
        self._spot = {
            entry.symbol: entry.price or sorted(entry.strikes)[len(entry.strikes) // 2]
            for entry in config.underlyings
        }
        self._quotes = 0
        # By underlying: when to quote, and the series that need it.
        self._due: dict[str, tuple[int, dict[str, None]]] = {}
        for symbol, market in exchange.markets.items():
            self.class_changed(ClassChanged(symbol, market.floor.phase, market.floor.underlying))

    def class_changed(self, event: ClassChanged) -> None:
        """It quotes from 09:25, and again when a halt is lifted, so that every series opens by itself."""
        self._due.pop(event.underlying, None)
        if self._config.enabled and event.phase in ("quoting", "trading") and event.state != "halted":
            floor = self._exchange.markets[event.underlying].floor
            names = [name for name, series in floor.listing.series.items() if series.expiry >= floor.day]
            self._due[event.underlying] = (0, dict.fromkeys(names))

    def deadline(self, symbol: str) -> int:
        return self._due[symbol][0] if symbol in self._due else NEVER

    def observe(self, trade: Trade) -> None:
        if trade.buy.terms.badge in HOUSE_BADGES or trade.sell.terms.badge in HOUSE_BADGES:
            symbol = self._exchange.series[trade.series].underlying
            refill = trade.time + self._config.refill_ms * MILLISECOND
            self._due.setdefault(symbol, (refill, {}))[1][trade.series] = None

    def commands(self, symbol: str, now: int) -> list[Command]:
        if self.deadline(symbol) > now:
            return []
        due = [self._exchange.series[name] for name in self._due.pop(symbol)[1]]
        commands: list[Command] = []
        for rank, badge in enumerate(HOUSE_BADGES):
            for start in range(0, len(due), limits.MASS_QUOTE_ENTRIES):
                chunk = due[start : start + limits.MASS_QUOTE_ENTRIES]
                self._quotes += 1
                entries = tuple(self._entry(series, rank, now) for series in chunk)
                commands.append(EnterQuotes(symbol, "", HOUSE_FIRM, badge, f"H{self._quotes}", entries))
        return commands

    def _entry(self, series: Series, rank: int, now: int) -> QuoteEntry:
        """The first maker is 2% of the value either side, from 2 to 15 cents; the second is a step wider."""
        increments = INCREMENTS[series.category]
        value = self._value(series, now)
        edge = min(max(value // 50, 2 * CENT), 15 * CENT)
        bid, ask = increments.round_inferior(value - edge, BUY), increments.round_inferior(value + edge, SELL)
        if rank:
            bid, ask = increments.inferior(bid, BUY), increments.inferior(ask, SELL)
        size = min(self._config.size * (rank + 1), self._exchange.common.settings.max_order_size)
        return QuoteEntry(series.underlying, series.id, max(bid, 0), size, ask, size)

    def _value(self, series: Series, now: int) -> int:
        """Black-Scholes with no interest or dividend."""
        spot, strike = self._spot[series.underlying], series.strike
        years = max((series.expiry - day_of(now)).days, 1) / 365
        deviation = self._config.volatility_percent / 100 * sqrt(years)
        upper = log(spot / strike) / deviation + deviation / 2
        call = spot * _NORMAL.cdf(upper) - strike * _NORMAL.cdf(upper - deviation)
        return max(0, round(call if series.call else call - spot + strike))
