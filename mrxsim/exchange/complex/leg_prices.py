"""Section 14(c)(2): the prices at which the legs print when complex interest trades with complex interest."""

from itertools import product
from typing import Final

from msgspec import Struct

from mrxsim import limits
from mrxsim.exchange.allocation import round_up
from mrxsim.exchange.commands import Leg, Terms
from mrxsim.exchange.complex.leg_markets import LegMarkets, worth
from mrxsim.exchange.complex.legs import SHARES
from mrxsim.exchange.complex.split import split
from mrxsim.exchange.prices import BUY, CENT, MAX_PRICE, SELL, Side, better

STOCK_INCREMENT: Final = CENT // 100
_UNBOUNDED: Final = MAX_PRICE // CENT
_Range = tuple[int, int]
Priced = tuple[int, list[int]]  # a net price, and its legs' prices


class Needs(Struct, frozen=True, gc=False):
    """What the two parties add to the rule."""

    within_nbbo: bool = False
    short_sale: bool = False
    off_customers: bool = False  # no leg at a Priority Customer's price


def needs_of(*parties: Terms) -> Needs:
    terms = [party.complex for party in parties if party.complex is not None]
    return Needs(
        any(party.do_not_trade_through for party in terms),
        any(leg.short == "short" for party in terms for leg in party.legs),
    )


class LegPrices:
    """For the markets as they are when it is made. Option prices are in cents here."""

    def __init__(self, markets: LegMarkets, needs: Needs) -> None:
        self._markets = markets
        self._options = options = markets.strategy.options
        self._stock = markets.strategy.stock
        self._weights = [leg.side * leg.ratio for leg in options]
        # A Stock-Option Order's one option may not match a Priority Customer at all.
        off_customers = needs.off_customers or len(options) == 1
        self._ranges = [self._range(leg, needs.within_nbbo, off_customers) for leg in options]
        self._stock_range = self._stock_prices(needs.short_sale)
        # Where a Priority Customer is in the derived price, some leg must better its own by an increment.
        sides = [] if off_customers else [side for side in (BUY, SELL) if markets.has_customer(side)]
        self._improvements = [found for side in sides if (found := self._improved(side))]

    def bounds(self) -> _Range | None:
        """No net price outside these can trade, though one inside may not either."""
        ends = [
            self._option_bounds(ranges)
            for ranges in self._choices()
            if all(low <= high for low, high in ranges)
        ]
        if not ends or self._stock_range[0] > self._stock_range[1]:
            return None
        stock = sorted(worth(self._stock, price) for price in self._stock_range) if self._stock else [0, 0]
        return min(low for low, _ in ends) * CENT + stock[0], max(high for _, high in ends) * CENT + stock[1]

    def at(self, net: int) -> list[int] | None:
        """In the order of the strategy's legs."""
        if self._stock is None:
            return None if net % CENT else self._split(net // CENT)
        low, high = self._stock_range
        if low > high:
            return None
        least, most = sorted(worth(self._stock, price) for price in (low, high))
        lowest, highest = self._option_bounds(self._ranges)
        first, last = max(lowest, -((most - net) // CENT)), min(highest, (net - least) // CENT)
        middle, shares = (first + last) // 2, self._stock.side * self._stock.ratio
        for step in range(min(last - first + 1, limits.STOCK_PRICE_TRIES)):
            cents = middle + ((step + 1) // 2 if step % 2 else -(step // 2))
            price, inexact = divmod((net - cents * CENT) * SHARES, shares * STOCK_INCREMENT)
            prices = None if inexact else self._split(cents)
            if prices is not None:
                return [price * STOCK_INCREMENT, *prices]
        return None

    def nearest(self, side: Side, start: int, end: int) -> Priced | None:
        """The first net price at which the legs can print, from `start` to `end`, rising for a buyer."""
        bounds = self.bounds()
        if bounds is None:
            return None
        best, worst = sorted(side * bound for bound in bounds)
        first, last = max(side * start, best), min(side * end, worst)
        if first > last:
            return None
        nets = range(round_up(first, CENT) * CENT, last + 1, CENT)[: limits.NET_PRICE_TRIES]
        for net in nets if self._stock is None else range(first, first + 1):
            prices = self.at(side * net)
            if prices is not None:
                return side * net, prices
        return None if self._stock is None else self._nearest_with_stock(self._stock, side, first, last)

    def _nearest_with_stock(self, stock: Leg, side: Side, first: int, last: int) -> Priced | None:
        """For each sum of the options, the stock price that first reaches `first`. Nets are times `side`."""
        direction = side * stock.side
        price = self._stock_range[0 if direction == BUY else 1]
        least, most = sorted(side * worth(stock, end) for end in self._stock_range)
        lowest, highest = sorted(side * end for end in self._option_bounds(self._ranges))
        sums = range(
            max(lowest, round_up(first - most, CENT)),
            min(highest, (first - least) // CENT + limits.NET_PRICE_TRIES) + 1,
        )
        step, found = abs(worth(stock, STOCK_INCREMENT)), []
        for cents in sums[: limits.STOCK_PRICE_TRIES]:
            steps = max(0, round_up(first - cents * CENT - least, step))
            found.append((cents * CENT + least + steps * step, cents, steps))
        for net, cents, steps in sorted(found):
            prices = self._split(side * cents) if net <= last else None
            if prices is not None:
                return side * net, [price + direction * steps * STOCK_INCREMENT, *prices]
        return None

    def _range(self, leg: Leg, within_nbbo: bool, off_customers: bool) -> _Range:
        ends = {BUY: 1, SELL: _UNBOUNDED}
        for side in (BUY, SELL):
            top = self._markets.top(leg, side)
            own = None if top is None else top.price + (side * CENT if off_customers and top.customers else 0)
            end = better(side, own, self._markets.worst_price(leg, -side, within_nbbo))
            if end is not None:
                ends[side] = side * max(side * ends[side], -(-side * end // CENT))
        return ends[BUY], ends[SELL]

    def _stock_prices(self, short_sale: bool) -> _Range:
        """Empty if the broker cannot trade. Under the price test, a short sale is above the bid."""
        stock = self._markets.floor.stock
        if self._stock is None:
            return 0, 0
        if stock is None or not stock.tradable:
            return 1, 0
        low = stock.bid + (1 if short_sale and stock.short_sale_test else 0)
        return round_up(low, STOCK_INCREMENT) * STOCK_INCREMENT, stock.ask - stock.ask % STOCK_INCREMENT

    def _improved(self, side: Side) -> list[_Range]:
        """Each leg's prices if it is the one to improve. Nothing, if a leg has no price to better."""
        found = []
        for leg in self._options:
            book_side = side * leg.side
            top = self._markets.top(leg, book_side)
            if top is None:
                return []
            cents = self._markets.floor.increments.inferior(top.price, -book_side) // CENT
            found.append((cents, _UNBOUNDED) if book_side == BUY else (1, cents))
        return found

    def _choices(self) -> list[list[_Range]]:
        """Every leg improved, if that can be; then one leg for each side that needs it."""
        legs = range(len(self._options))
        picks: list[list[list[int]]] = [[list(legs)] * len(self._improvements)]
        if self._improvements:
            picks += [[[leg] for leg in pick] for pick in product(legs, repeat=len(self._improvements))]
        choices = []
        for pick in picks:
            ranges = list(self._ranges)
            for improved, chosen in zip(self._improvements, pick, strict=True):
                for leg in chosen:
                    ranges[leg] = (
                        max(ranges[leg][0], improved[leg][0]),
                        min(ranges[leg][1], improved[leg][1]),
                    )
            choices.append(ranges)
        return choices

    def _option_bounds(self, ranges: list[_Range]) -> _Range:
        ends = [
            sorted((weight * low, weight * high))
            for weight, (low, high) in zip(self._weights, ranges, strict=True)
        ]
        return sum(low for low, _ in ends), sum(high for _, high in ends)

    def _split(self, net: int) -> list[int] | None:
        for ranges in self._choices():
            # A leg that nobody offers gets just enough room, so that it prints at a sensible price.
            known = sum(
                abs(weight) * (low if high == _UNBOUNDED else high)
                for weight, (low, high) in zip(self._weights, ranges, strict=True)
            )
            room = abs(net) + known + max(map(abs, self._weights))
            capped = [(low, min(high, low + room) if high == _UNBOUNDED else high) for low, high in ranges]
            cents = split(self._weights, capped, net)
            if cents is not None:
                return [price * CENT for price in cents]
        return None
