"""The living market: whose turn it is, and the stock, away quotes, orders and auctions of that turn.

A turn is decided by the seed and the time, and what earlier turns left is read from the books.
So there is nothing to store, and a turn that was missed is simply not taken.
"""

from random import Random
from typing import Final

from msgspec.structs import replace

from mrxsim import limits
from mrxsim.config.models import HOUSE_FIRM, Config
from mrxsim.exchange.commands import (
    AuctionTerms,
    AwayQuote,
    Cancel,
    Capacity,
    Command,
    NewCross,
    NewOrder,
    SetAway,
    SetStock,
    Stock,
    Terms,
)
from mrxsim.exchange.exchange import Exchange
from mrxsim.exchange.listings import Series
from mrxsim.exchange.prices import BUY, CENT, SELL
from mrxsim.exchange.times import MILLISECOND
from mrxsim.server.pricing import Pricing

_AWAY: Final = (("C", 1), ("X", 2))  # LastMkt(30), and increments wider than the first house maker
_AWAY_SIZE: Final = 20
_CAPACITIES: Final[tuple[Capacity, ...]] = ("customer", "customer", "firm", "professional")


class Living:
    def __init__(self, config: Config, exchange: Exchange, pricing: Pricing) -> None:
        self._config = config.living
        self._seed = config.market.seed
        self._exchange = exchange
        self._pricing = pricing
        self._tick = config.living.tick_ms * MILLISECOND
        # With many underlyings they take turns, so that a tick's work is bounded.
        ticks = -(-len(exchange.markets) // limits.LIVING_UNDERLYINGS)
        self._period = ticks * self._tick
        self._offsets = {symbol: place % ticks * self._tick for place, symbol in enumerate(exchange.markets)}
        self._series = {
            symbol: list(market.floor.listing.series.values()) for symbol, market in exchange.markets.items()
        }
        self.deadlines = dict.fromkeys(exchange.markets, 0)

    def skip_toward(self, until: int) -> None:
        """Of a long move of the manual clock, only the last ticks are played."""
        self.skip_to(until - limits.LIVING_JUMP_TICKS * self._tick)

    def skip_to(self, start: int) -> None:
        for symbol, deadline in self.deadlines.items():
            self.deadlines[symbol] = max(deadline, self._next_turn(symbol, start))

    def take_turn(self, symbol: str, now: int) -> tuple[list[Series], bool]:
        """The series to price again, and whether orders may arrive, as none do at the start."""
        started = self.deadlines[symbol] > 0
        self.deadlines[symbol] = self._next_turn(symbol, now)
        floor = self._exchange.markets[symbol].floor
        if floor.phase not in ("quoting", "trading") or floor.underlying == "halted":
            return [], False
        listed, most = self._series[symbol], limits.LIVING_SERIES
        first = self._turn(symbol, now) % -(-len(listed) // most) * most
        return [series for series in listed[first : first + most] if series.expiry >= floor.day], started

    def stock(self, symbol: str, now: int) -> list[Command]:
        old = self._exchange.markets[symbol].floor.stock
        bid = self._pricing.spot(symbol, now) // CENT * CENT
        new = Stock(bid, bid + CENT) if old is None else replace(old, bid=bid, ask=bid + CENT)
        return [] if new == old else [SetStock(symbol, new)]

    def away(self, series: Series, now: int) -> list[Command]:
        quotes = []
        for exchange, steps in _AWAY:
            bid, ask = self._pricing.market(series, now, steps)
            quotes.append(AwayQuote(exchange, bid, _AWAY_SIZE if bid else 0, ask, _AWAY_SIZE))
        unchanged = list(self._exchange.book(series.id).away) == quotes
        return [] if unchanged else [SetAway(series.underlying, series.id, tuple(quotes))]

    def arrivals(self, symbol: str, priced: list[Series], now: int) -> list[Command]:
        trading = [series for series in priced if self._exchange.book(series.id).state == "open"]
        turn = self._turn(symbol, now)
        random = Random(f"{self._seed}/{symbol}/{turn}")
        commands: list[Command] = []
        if trading and random.randrange(100) < self._config.order_percent:
            commands += self._order(random, random.choice(trading), turn, now)
        if trading and random.randrange(100) < self._config.auction_percent:
            commands += self._auction(random, random.choice(trading), turn, now)
        return commands

    def _order(self, random: Random, series: Series, turn: int, now: int) -> list[Command]:
        """Half take the house's price and leave. The rest join it, each in the place of an older one."""
        symbol, side, takes = series.underlying, random.choice((BUY, SELL)), random.random() < 0.5
        bid, ask = self._pricing.market(series, now)
        price = ask if (side == BUY) == takes else bid
        if not price:
            return []
        name = f"LIVE-{symbol}-{turn % limits.LIVING_ORDERS}"
        terms = Terms(
            "", HOUSE_FIRM, name, series.id, side, random.randint(1, 20), price, random.choice(_CAPACITIES)
        )
        order = NewOrder(symbol, replace(terms, time_in_force="ioc" if takes else "day"))
        if ("", name) in self._exchange.markets[symbol].floor.orders:
            return [Cancel(symbol, "", HOUSE_FIRM, f"{name}-X", name), order]
        return [order]

    def _auction(self, random: Random, series: Series, turn: int, now: int) -> list[Command]:
        """A customer's PIM, a cent inside the house's price."""
        side = random.choice((BUY, SELL))
        bid, ask = self._pricing.market(series, now)
        name, price = f"LIVE-{series.underlying}-A{turn}", ask - CENT if side == BUY else bid + CENT
        agency = Terms("", HOUSE_FIRM, name, series.id, side, random.randint(1, 100), price, "customer")
        contra = replace(agency, client_id=f"{name}C", side=-side, capacity="firm")
        return [
            NewCross(
                series.underlying,
                replace(agency, auction=AuctionTerms("pim", "agency")),
                replace(contra, auction=AuctionTerms("pim", "contra")),
            )
        ]

    def _turn(self, symbol: str, now: int) -> int:
        return (now - self._offsets[symbol]) // self._period

    def _next_turn(self, symbol: str, now: int) -> int:
        return (self._turn(symbol, now) + 1) * self._period + self._offsets[symbol]
