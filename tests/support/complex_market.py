"""The market driver, with complex orders. Prices are for buying the legs that a test names.

The mirrored driver swaps every side, and reflects each leg's prices about the middle of its usual market.
"""

from itertools import groupby

from msgspec.structs import replace

from mrxsim.exchange import commands, events
from mrxsim.exchange.commands import AuctionTerms, ComplexTerms, Leg, Terms
from mrxsim.exchange.complex.legs import as_complex, strategy_id
from mrxsim.exchange.prices import BUY, SELL, dollars, parse_price
from tests.support.auction_market import OTHER_FIRM, AuctionDriver
from tests.support.market import Outcome, name_of, size_and_price

C95, C100, C105, P95, P100, P105 = (
    f"XYZ271217{kind}{strike * 1000:08d}" for kind in "CP" for strike in (95, 100, 105)
)
STOCK = "XYZ"
MARKETS = {
    C95: ("6.00", "6.20"),
    C100: ("2.50", "2.60"),
    C105: ("1.00", "1.10"),
    P95: ("1.50", "1.60"),
    P100: ("3.00", "3.10"),
    P105: ("6.00", "6.10"),
    STOCK: ("99.90", "100.10"),
}
VERTICAL = {C95: 1, C100: -1}  # 3.40 to 3.70
TWO_CALLS = {C95: 1, C100: 1}  # 8.50 to 8.80, and may not leg in
ONE_BY_TWO = {C95: 1, C100: -2}  # 0.80 to 1.20
BUTTERFLY = {C95: 1, C100: -2, C105: 1}  # 1.80 to 2.30
BOX = {C95: 1, C100: -1, P95: -1, P100: 1}  # 4.80 to 5.30
BUY_WRITE = {STOCK: 100, C100: -1}  # 97.30 to 97.60
CUSTOMER = {"capacity": "customer"}
IOC, FOK = {"time_in_force": "ioc"}, {"time_in_force": "fok"}


def legs_of(ratios, side=BUY, short=""):
    """`ratios` is by series, negative to sell. `short` marks a sale of stock."""
    pairs = ratios.items() if isinstance(ratios, dict) else ratios
    return tuple(
        Leg(f"L{n}", name, way, abs(ratio), short=short if (name, way) == (STOCK, SELL) else "")
        for n, (name, ratio) in enumerate(pairs, 1)
        for way in [side if ratio > 0 else -side]
    )


class ComplexOutcome(Outcome):
    def __init__(self, outcome, driver):
        super().__init__(outcome.events, outcome.name)
        self._driver = driver

    @property
    def executions(self):
        """(the other complex order or "legs", units, net price), with the net added up from the legs."""
        found = []
        for execution, group in groupby(self.of(events.Trade), lambda trade: trade.execution):
            trades = list(group)
            if not execution:
                continue
            ours, theirs = (trades[0].party(side * trades[0].incoming_side).terms for side in (1, -1))
            ratios = self._driver.ratios[ours.client_id]
            sizes = {name: sum(t.size for t in trades if t.series == name) for name in ratios}
            (units,) = {sizes[name] / abs(ratio) for name, ratio in ratios.items()}
            paid = sum(
                self._driver.leg_price(t.series, t.price)
                * t.size
                * (1 if ratios[t.series] > 0 else -1)
                // (100 if t.series == STOCK else 1)
                for t in trades
            )
            found.append((theirs.client_id if theirs.complex else "legs", units, dollars(paid // int(units))))
        return found

    @property
    def leg_trades(self):
        """(series, resting party, size, price)"""
        return [
            (
                t.series,
                name_of(t.party(-t.incoming_side).terms),
                t.size,
                dollars(self._driver.leg_price(t.series, t.price)),
            )
            for t in self.of(events.Trade)
        ]

    @property
    def leg_prices(self):
        return [price for *_, price in self.leg_trades]

    @property
    def liquidity(self):
        """Each pair of codes, the incoming side's first."""
        trades = self.of(events.Trade)
        return {tuple(t.party(side * t.incoming_side).liquidity for side in (1, -1)) for t in trades}


class ComplexDriver(AuctionDriver):
    """Every cent is a valid price, and the Acceptable Trade Range is out of the way."""

    def __init__(self, way=BUY, xyz=None, **tables):
        tables["settings"] = {"atr_amount": "5.00"} | tables.get("settings", {})
        super().__init__(underlyings={"XYZ": {"increments": "penny-all"} | (xyz or {})}, **tables)
        self.way = way
        self.ratios, self._sides = {}, {}

    def leg_price(self, series, price):
        return price if self.way == BUY else sum(map(parse_price, MARKETS[series])) - price

    def net_price(self, ratios, price):
        if self.way == BUY or price is None:
            return price
        worths = (self.leg_price(name, 0) * n // (100 if name == STOCK else 1) for name, n in ratios.items())
        return sum(worths) - price

    def _reflected(self, series, order):
        size, price = size_and_price(order)
        return f"{size}@{dollars(self.leg_price(series, price))}" if price else order

    def apply(self, command, name=None):
        return ComplexOutcome(super().apply(command, name), self)

    def advance(self, ms):
        return ComplexOutcome(super().advance(ms), self)

    def underlying(self, series):
        return "XYZ"

    def order(self, side, order, name=None, series=C100, **more):
        if "stop" in more:
            more["stop"] = dollars(self.leg_price(series, parse_price(more["stop"])))
        return super().order(side * self.way, self._reflected(series, order), name, series, **more)

    def quote(self, badge, bid="0@0", ask="0@0", series=C100):
        return super().quote(badge, *[self._reflected(series, s) for s in (bid, ask)][:: self.way], series)

    def away(self, bid="0@0", ask="0@0", series=C100):
        return super().away(*[self._reflected(series, s) for s in (bid, ask)][:: self.way], series)

    def stock(self, bid="99.90", ask="100.10", **more):
        prices = [self.leg_price(STOCK, parse_price(price)) for price in (bid, ask)][:: self.way]
        return self.apply(commands.SetStock("XYZ", commands.Stock(*prices, **more)))

    def quote_legs(self, size=10, badge="CM1"):
        for series, (bid, ask) in MARKETS.items():
            if series != STOCK:
                self.quote(badge, f"{size}@{bid}", f"{size}@{ask}", series)
        return self

    def bid(self, order, name=None, legs=VERTICAL, **more):
        return self._send(self.complex_terms(BUY, order, name, legs, **more))

    def offer(self, order, name=None, legs=VERTICAL, **more):
        return self._send(self.complex_terms(SELL, order, name, legs, **OTHER_FIRM | more))

    def _send(self, terms):
        return self.apply(commands.NewOrder("XYZ", terms), terms.client_id)

    def complex_terms(self, side, order, name, legs, exposure=False, protected=None, short="", **more):
        name = name or f"O{next(self._numbers)}"
        size, price = size_and_price(order)
        self.ratios[name], self._sides[name] = legs, side
        side *= self.way
        stated = None if price is None else side * self.net_price(legs, price)
        usual = Terms(
            "ORD1", "AAAA", name, "", BUY, size, stated, "firm", "market" if price is None else "limit"
        )
        terms = as_complex(
            replace(usual, **more), ComplexTerms(legs_of(legs, side, short), protected, exposure)
        )
        self.terms[name] = terms
        return terms

    def change(self, original, order, legs=None, side=None, **more):
        old = self.terms[original]
        kept = {"firm": old.firm, "session": old.session, "capacity": old.capacity}
        side, legs = side or self._sides[original], legs or self.ratios[original]
        terms = self.complex_terms(side, order, f"{original}'", legs, **kept | more)
        return self.apply(commands.Replace("XYZ", original, terms), terms.client_id)

    def paired(self, mechanism, order, legs=VERTICAL, names="AC", contra="firm", auto_match=False, **more):
        """The customer A buys from C."""
        part = AuctionTerms(mechanism, "agency", auto_match=auto_match)
        more = (FOK if mechanism == "solicitation" else {}) | more
        agency = self.complex_terms(BUY, order, names[0], legs, auction=part, **CUSTOMER | more)
        more |= {"capacity": contra, "auction": replace(part, role="contra")}
        other = self.complex_terms(SELL, order, names[1], legs, **more)
        return self.apply(commands.NewCross("XYZ", agency, other), names[0])

    def simple_pim(self, order, series):
        self.agency_side = self.way
        return self.pim(self._reflected(series, order), series=series, names="PQ")

    def answer(self, order, name, legs=VERTICAL, **more):
        """To the latest auction. Each name is a mnemonic's only response, so give `firm` for a second."""
        latest = max(self.running())
        part = AuctionTerms(self.exchange.common.auctions[latest].mechanism, "response", latest)
        return self.offer(order, name, legs, auction=part, **more)

    @property
    def floor(self):
        return self.exchange.markets["XYZ"].floor

    def open_units(self):
        """Of each complex order, by name."""
        return {o.terms.client_id: o.remaining for o in self.floor.orders.values() if o.terms.complex}

    def strategy(self, legs=VERTICAL):
        return self.floor.books.get(strategy_id(legs_of(legs)))

    def reopen(self):
        """After a halt, or before the first opening."""
        happened = self.set_underlying("open").events
        self.quote_legs(badge="PM1")
        return ComplexOutcome(Outcome(happened + self.advance(1000).events), self)
