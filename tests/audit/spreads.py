"""A flow of complex orders and auctions among simple orders and quotes. spread_checks.py judges it."""

import re
from decimal import Decimal
from itertools import count
from random import Random

from mrxsim.exchange import commands, events
from mrxsim.exchange.prices import parse_price
from tests.audit.record import Fix
from tests.audit.simulation import Simulation
from tests.support.complex_market import C95, C100, C105, P100
from tests.support.multileg import cross_fields, flat, order_fields
from tests.support.venues import venue_config
from tests.support.wire import SERIES

IDS = {"C95": C95, "C100": C100, "C105": C105, "P100": P100}
TAGS = {name: ("XYZ", "20271217", "1" if name[0] == "C" else "0", name[1:]) for name in IDS}
MIDDLES = {"C95": 260, "C100": 160, "C105": 90, "P100": 120, "stock": 100}  # cents, but stock in dollars
STRATEGIES = [
    {"C95": 1, "C100": -1},
    {"C95": 2, "C100": -3},
    {"C95": 1, "C100": -2, "C105": 1},
    {"C100": 1, "C105": 1},
    {"C100": 1, "P100": 1},
    {"stock": 100, "C100": -1},
]
TRADERS = ["ORD1", "ORD2"]
_EXECUTION = re.compile(r"([0-9]+) unit\(s\) at a net price of ([-0-9.]+),")


class SpreadSimulation(Simulation):
    """Each step also has what the wire leaves out: each execution as logged, and which series are open."""

    _told = 0

    def _finish(self, request):
        super()._finish(request)
        messages = self.record.steps[-1].messages
        for event in (event for happened in self.events[self._told :] for event in happened):
            if isinstance(event, events.Noted) and (found := _EXECUTION.match(event.why.detail)):
                messages.append(Fix("log", [(37, str(event.order_id)), (32, found[1]), (31, found[2])]))
        self._told = len(self.events)
        book = self.engine.exchange.book
        messages.append(Fix("open", [(55, name) for name in IDS if book(IDS[name]).state == "open"]))


def dollars(cents):
    return f"{Decimal(cents) / 100:.2f}"


class SpreadFlow:
    def __init__(self, simulation, seed):
        self.venue, self.random, self._ids = simulation, Random(seed), count(1)
        self.sent = []  # session, ClOrdID, strategy, side, capacity
        self.notice = None

    def new_id(self):
        return f"N{next(self._ids)}"

    def legs(self, strategy, side):
        legs = [f"{side * ratio:+d} {name}" for name, ratio in strategy.items()]
        return self.random.sample(legs, len(legs))

    def net(self, strategy, side, reach=6):
        middle = sum(MIDDLES[name] * ratio for name, ratio in strategy.items())
        return dollars(side * middle + self.random.randint(-reach, reach))

    def pick(self):
        return self.random.choice(STRATEGIES), self.random.choice([1, -1])

    def series(self, name):
        return SERIES | {201: TAGS[name][2], 202: TAGS[name][3]}

    def complex_order(self, more=None):
        (strategy, side), random = self.pick(), self.random
        session, name, capacity = random.choice(TRADERS), self.new_id(), random.choice("01")
        order = f"{random.randint(1, 12)}" + (
            "" if random.random() < 0.04 else f"@{self.net(strategy, side)}"
        )
        fields = {204: capacity, 59: random.choice("000134"), 9202: "A" if random.random() < 0.1 else None}
        self.sent.append((session, name, strategy, side, capacity))
        self.venue.send(
            session, "AB", flat(order_fields(name, order, self.legs(strategy, side), fields | (more or {})))
        )

    def change(self):
        if not self.sent:
            return
        session, original, strategy, side, capacity = self.random.choice(self.sent[-25:])
        name = self.new_id()
        if self.random.random() < 0.5:
            self.venue.send(session, "F", {11: name, 41: original, 60: "20270104-15:00:00"})
            return
        order = f"{self.random.randint(1, 12)}@{self.net(strategy, side)}"
        self.sent.append((session, name, strategy, side, capacity))
        fields = order_fields(name, order, self.legs(strategy, side), {41: original, 204: capacity})
        self.venue.send(session, "AC", flat(fields))

    def paired_order(self):
        (strategy, side), kind = self.pick(), self.random.choice("PPPFFSCQ")
        order = f"{ {'P': 10, 'F': 50, 'S': 500}.get(kind, 1000) }@{self.net(strategy, side, 2)}"
        terms = {548: self.new_id(), 59: 4 if kind == "S" else None}
        terms[9043] = 1 if kind in "PF" and self.random.random() < 0.3 else None
        sides = [{11: self.new_id(), 204: 0}, {11: self.new_id(), 204: int(kind != "C")}]
        self.sent.append(("ORD1", sides[1][11], strategy, -side, sides[1][204]))
        fields = cross_fields(kind, order, self.legs(strategy, side), terms) | {552: sides}
        self.venue.send("ORD1", "As", flat(fields))
        for notice in (message for message in self.venue.record.steps[-1].messages if message[35] == "6"):
            self.notice = notice[9370], kind, strategy, -side

    def response(self):
        if self.notice is not None:
            auction, kind, strategy, side = self.notice
            order = f"{self.random.choice([3, 20, 600])}@{self.net(strategy, side, 3)}"
            fields = {9370: auction, 9373: kind, 204: self.random.choice("011")}
            request = order_fields(self.new_id(), order, self.legs(strategy, side), fields)
            self.venue.send(self.random.choice(TRADERS), "AB", flat(request))

    def simple_fields(self):
        name, side = self.random.choice(list(IDS)), self.random.choice([1, -1])
        price = dollars(MIDDLES[name] - side * self.random.randint(-1, 3))
        terms = {54: 1 if side > 0 else 2, 38: self.random.randint(1, 9), 40: 2, 44: price, 77: "O"}
        return {
            11: self.new_id(),
            **self.series(name),
            **terms,
            204: self.random.choice("01"),
            60: "20270104-15:00:00",
        }

    def simple_order(self):
        self.venue.send(self.random.choice(TRADERS), "D", self.simple_fields())

    def quote(self, name=None, session=None):
        name, width = name or self.random.choice(list(IDS)), lambda: self.random.randint(1, 4)
        sides = {132: dollars(MIDDLES[name] - width()), 133: dollars(MIDDLES[name] + width())}
        fields = {
            117: self.new_id(),
            **self.series(name),
            **sides,
            134: 4 * width(),
            135: 5 * width(),
            20001: "Y",
        }
        self.venue.send(session or self.random.choice(["QPM1", "QCM1", "QCM3"]), "S", fields)

    def stock(self):
        bid, ask = (dollars(10_000 + way * self.random.randint(0, 2)) for way in (-1, 1))
        market = commands.Stock(parse_price(bid), parse_price(ask))
        self.venue.control(commands.SetStock("XYZ", market), Fix("stock", [(132, bid), (133, ask)]))

    def wait(self):
        self.venue.advance(self.random.choice([30, 100]))

    def halt(self):
        for state in ("halted", "open"):
            self.venue.control(commands.SetUnderlying("XYZ", state), Fix("state", []))
            for _ in range(6):
                self.complex_order({59: self.random.choice("02")})
        for name in IDS:
            self.quote(name, "QPM1")
        self.venue.advance(2000)


WEIGHTS = {
    "complex_order": 36,
    "change": 14,
    "paired_order": 8,
    "response": 9,
    "simple_order": 10,
    "quote": 14,
    "stock": 2,
    "wait": 6,
    "halt": 0.5,
}


def simulate(seed, actions, directory, kind=SpreadFlow, weights=WEIGHTS):
    simulation = SpreadSimulation(venue_config(), directory, {TAGS[name]: IDS[name] for name in IDS})
    try:
        flow = kind(simulation, seed)
        for name in flow.random.choices(list(weights), list(weights.values()), k=actions):
            getattr(flow, name)()
    finally:
        simulation.close()
    return simulation
