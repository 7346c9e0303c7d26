"""Seeded order flow, made of weighted actions."""

from itertools import count
from random import Random

from mrxsim.exchange import commands, reasons
from mrxsim.exchange.prices import parse_price
from tests.audit.ledger import Ledger
from tests.audit.record import BUY, SELL, SERIES_TAGS, Fix
from tests.audit.simulation import Simulation
from tests.support.venues import CALL, NICKEL_CALL, PUT, venue_config

_CALL, _PUT, _NICKEL = (
    ("XYZ", "20271217", "1", "100"),
    ("XYZ", "20271217", "0", "100"),
    ("NKL", "20271217", "1", "50"),
)
SERIES = {_CALL: CALL, _PUT: PUT, _NICKEL: NICKEL_CALL}
# Few prices, so that interest meets. Two of the ladders span the change of increment at 3.00.
PRICES = {
    _CALL: ["1.07", "1.08", "1.09", "1.10", "1.11", "1.12"],
    _PUT: ["2.97", "2.98", "2.99", "3.00", "3.05", "3.10"],
    _NICKEL: ["2.90", "2.95", "3.00", "3.10"],
}
TRADERS = ["ORD1", "ORD2", "ORD4", "ORD5"]
MAKERS = ["QPM1", "QCM1", "QCM2", "QCM3"]
# A range narrower than the ladders, so that orders post.
TRADE_RANGES = {"penny": "0.02", "penny-all": "0.02", "standard": "0.05"}
SESSIONS = {
    "ORD4": {"lock_or_cross": "cancel", "add_liquidity_only": "cancel"},
    "ORD5": {"firm": "AAAA", "pending_reports": True, "atr_opt_out": True},
    "OCM1": {"firm": "MMCA"},
    "QCM2": {"post_only": "reprice"},
    "QCM3": {"lock_or_cross": "cancel"},
    "DRP2": {"firm": "BBBB", "role": "drop"},
    "DRP3": {"firm": "MMPA", "role": "drop"},
}
ACTIONS = {}


def action(weight):
    def register(function):
        ACTIONS[function] = weight
        return function

    return register


def simulate(seed, actions, directory, start="open", weights=ACTIONS, ledger=Ledger):
    settings = {"pro_rata": "fixed" if seed % 2 else "recomputed", "atr_amount": TRADE_RANGES}
    config = venue_config(sessions=SESSIONS, market={"seed": seed, "start": start}, settings=settings)
    simulation = Simulation(config, directory, SERIES)
    try:
        Flow(simulation, seed, ledger).run(actions, weights)
    finally:
        simulation.close()
    return simulation


class Flow:
    def __init__(self, simulation, seed, ledger):
        self.venue = simulation
        self.random = Random(seed)
        self.ledger = ledger(simulation.record)  # what the members know
        self._ids = count(1)

    def run(self, actions, weights):
        steps, read = self.venue.record.steps, 0
        opening = [subscribe] * 2
        for act in opening + self.random.choices(list(weights), list(weights.values()), k=actions):
            act(self)
            for step in steps[read:]:
                self.ledger.read(step)
            read = len(steps)

    def new_id(self):
        return f"N{next(self._ids)}"

    def size(self):
        return self.random.randint(1, self.random.choice([6, 30, 120]))

    def price(self, series, side):
        """Most are passive."""
        ladder = PRICES[series] if side == BUY else PRICES[series][::-1]
        return ladder[min(self.random.randrange(len(ladder)), self.random.randrange(len(ladder)))]

    def request(self, series, fields):
        return {
            11: self.new_id(),
            **dict(zip(SERIES_TAGS, series, strict=True)),
            60: "20270104-15:00:00",
        } | fields

    def order(self):
        choice = self.random.choice
        series, side = choice(list(SERIES)), choice([BUY, SELL])
        fields = {54: side, 38: self.size(), 40: 2, 44: self.price(series, side), 77: choice("OC")}
        fields |= {204: choice("001128"), 59: choice([None, 0, 1]), 1: choice([None, "ACCT"])}
        fields |= {79: choice([None, None, "PM1", "CM1"]), 847: choice([None, "DNR", "FIND", "SRCH"])}
        return self.request(series, fields)

    def aggressive_order(self):
        fields = self.order()
        return fields | {44: PRICES[series_of(fields)][-1 if fields[54] == BUY else 0]}

    def enter(self, fields):
        self.venue.send(self.random.choice(TRADERS), "D", fields)

    def open_order(self):
        orders = [interest for interest in self.ledger.open.values() if interest.terms]
        return self.random.choice(orders) if orders else None

    def quote_sides(self, series):
        ladder = PRICES[series]
        bid, ask = sorted(self.random.sample(range(len(ladder)), 2))
        sizes = [self.size() if self.random.random() < 0.9 else 0 for _ in range(2)]
        sides = [(132, ladder[bid]), (134, sizes[0]), (133, ladder[ask]), (135, sizes[1])]
        return [*zip(SERIES_TAGS, series, strict=True), *sides]


def series_of(fields):
    return tuple(fields[tag] for tag in SERIES_TAGS)


@action(28)
def limit_order(flow):
    flow.enter(flow.order())


@action(8)
def reserve_order(flow):
    shown = flow.random.randint(2, 10)
    spread = flow.random.choice([None, flow.random.randrange(1, shown)])
    reserve = {38: shown + flow.size(), 111: shown, 1083: flow.random.choice([None, 1, 2]), 8020: spread}
    flow.enter(flow.order() | reserve)


@action(10)
def immediate_order(flow):
    fields = flow.order() | flow.random.choice([{59: 3}, {59: 4}, {59: 3, 18: "G"}, {59: 3, 18: "f"}])
    flow.enter(fields | {44: flow.random.choice(PRICES[series_of(fields)])})


@action(4)
def market_order(flow):
    """Into a two-sided market, for no more than it shows."""
    fields = flow.order()
    books = flow.venue.record.steps[-1].books
    shown = min(sum(size for _, size in books[series_of(fields), side]) for side in (BUY, SELL))
    if shown:
        flow.enter(fields | {40: 1, 44: None, 38: min(fields[38], shown)})


@action(8)
def sweep(flow):
    flow.enter(flow.aggressive_order())


@action(7)
def stop_order(flow):
    fields = flow.aggressive_order()
    kind = flow.random.choice([{40: 4}, {40: 4}, {40: 4, 59: 3}, {40: 3, 44: None}])
    flow.enter(fields | kind | {99: flow.random.choice(PRICES[series_of(fields)])})


@action(4)
def add_liquidity_only(flow):
    flow.enter(flow.random.choice([flow.order, flow.aggressive_order])() | {847: "POST", 59: None})


@action(4)
def market_makers_order(flow):
    """It may meet its own badge's quote."""
    fields = flow.random.choice([flow.order, flow.aggressive_order])()
    flow.venue.send("OCM1", "D", fields | {204: 5, 440: "CM1"})


@action(1)
def burst(flow):
    """From the firm that allows itself three orders a second."""
    for _ in range(flow.random.randint(2, 5)):
        flow.venue.send("ORD3", "D", flow.order())


@action(3)
def invalid_order(flow):
    faults = [{44: "1.105"}, {38: 0}, {38: 10_001}, {18: "G"}, {202: "101"}, {77: None}, {54: 9}, {79: "ZZZ"}]
    flow.enter(flow.order() | flow.random.choice(faults))


@action(1)
def repeated_id(flow):
    if order := flow.open_order():
        flow.venue.send(order.session, "D", flow.order() | {11: order.terms[11]})


@action(7)
def cancel(flow):
    if order := flow.open_order():
        flow.venue.send(order.session, "F", flow.request(order.series, {41: order.terms[11]}))


@action(2)
def cancel_any_id(flow):
    """Mostly of a finished order, or of another session's."""
    if flow.ledger.client_ids:
        _, client_id = flow.random.choice(list(flow.ledger.client_ids))
        fields = {11: flow.new_id(), 41: client_id, 60: "20270104-15:00:00"}
        flow.venue.send(flow.random.choice(TRADERS), "F", fields)


@action(12)
def replace(flow):
    if order := flow.open_order():
        same = {tag: order.terms[tag] for tag in (54, 38, 40, 44, 99, 77, 204, 440, 111, 1083, 8020)}
        price = flow.random.choice(PRICES[order.series])
        changes = [
            {38: flow.size()},
            {38: order.size - 1},
            {38: order.filled},
            {44: price},
            {44: price, 59: 3},
        ]
        changes += [{38: flow.size(), 44: price}, {59: 1}, {111: None, 8020: None}, {44: "1.105"}, {204: 2}]
        changes += [{99: price}] if order.stop else []
        fields = same | {41: order.terms[11]} | flow.random.choice(changes)
        flow.venue.send(order.session, "G", flow.request(order.series, fields))


@action(12)
def quote(flow):
    sides = flow.quote_sides(flow.random.choice(list(SERIES)))
    reentry = flow.random.choice([[], [(20001, "Y")]])
    flow.venue.send(flow.random.choice(MAKERS), "S", [(117, flow.new_id()), *reentry, *sides])


@action(4)
def mass_quote(flow):
    """One set for each series, and now and then an entry off its increment."""
    pairs = [(117, flow.new_id()), (296, len(SERIES))]
    for number, series in enumerate(SERIES):
        sides = dict(flow.quote_sides(series))
        if flow.random.random() < 0.15:
            sides |= {133: "3.105", 135: 1}
        pairs += [(302, number), (311, series[0]), (295, 1), (299, number), *sides.items()]
    flow.venue.send(flow.random.choice(MAKERS), "i", pairs)


@action(2)
def quote_cancel(flow):
    series = list(zip(SERIES_TAGS, flow.random.choice(list(SERIES)), strict=True))
    scope = flow.random.choice([[(298, 1), (295, 1), *series], [(298, 3), (295, 1), series[0]], [(298, 4)]])
    flow.venue.send(flow.random.choice(MAKERS), "Z", [(117, flow.new_id()), *scope])


@action(1)
def subscribe(flow):
    """The first stays, with all the depth and the trades. The others come and go."""
    held = list(flow.ledger.subscriptions)
    if len(held) > 2:
        flow.venue.send("DAT1", "V", {262: held[1][1], 263: 2})
    depth, incremental, kinds = (0, 1, "012")
    if held:
        depth, incremental, kinds = (
            flow.random.choice(values) for values in ((0, 1, 2), (0, 1), ("01", "012"))
        )
    pairs = [(262, flow.new_id()), (263, 1), (264, depth), (265, incremental), (267, len(kinds))]
    pairs += [*((269, kind) for kind in kinds), (146, 2), (55, "XYZ"), (55, "NKL")]
    flow.venue.send("DAT1", "V", pairs)


@action(10)
def away_quotes(flow):
    """Each exchange's quote is drawn alone, so together they may lock or cross."""
    series = flow.random.choice(list(SERIES))
    quotes, pairs = [], [(35, "away"), *zip(SERIES_TAGS, series, strict=True)]
    for exchange in flow.random.sample("ABC", flow.random.choice([0, 1, 1, 2, 3])):
        sides, firm = dict(flow.quote_sides(series)[len(SERIES_TAGS) :]), flow.random.random() < 0.85
        bid, ask = parse_price(sides[132]), parse_price(sides[133])
        quotes.append(commands.AwayQuote(exchange, bid, sides[134], ask, sides[135], firm))
        pairs += [(30, exchange), (276, "A" if firm else "I"), *sides.items()]
    command = commands.SetAway(series[0], SERIES[series], tuple(quotes))
    flow.venue.control(command, Fix("control", [(tag, str(value)) for tag, value in pairs]))


@action(0.5)
def kill_switch(flow):
    party = [(1772, 1), (1324, "D"), (1671, 1), (1691, "BBBB"), (1693, 59)]
    flow.venue.send("ORD2", "UDA", [(1770, flow.new_id()), *party])


@action(4)
def reenable(flow):
    firm = "BBBB" if flow.ledger.killed else "RATE"
    flow.venue.control(commands.Reenable("", firm), Fix("control", [(35, "reenable")]))


@action(0.5)
def disconnect(flow):
    why = reasons.DISCONNECTED.because("the flow chose it")
    choices = [commands.CancelOrders("", why, sessions=("ORD4",)), commands.PurgeQuotes("", why, ("CM1",))]
    flow.venue.control(flow.random.choice(choices), Fix("control", [(35, "disconnect")]))


@action(12)
def move_clock(flow):
    flow.venue.advance(flow.random.choice([1, 50, 100, 250, 1000]))
