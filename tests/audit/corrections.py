"""A flow with busts, corrections and allocations, and a back office that reads only the drop copy."""

from collections import Counter
from dataclasses import replace
from itertools import pairwise

from mrxsim.exchange import commands, prices
from tests.audit import flow as book_flow
from tests.audit.ledger import Ledger, is_fill
from tests.audit.record import BUY, SERIES_TAGS, Fix
from tests.audit.simulation import Simulation
from tests.support.venues import venue_config

DROPS = {f"D{firm}": {"firm": firm, "role": "drop"} for firm in ("RATE", "MMCA", "MMCB", "MMCC")}


class BackOffice:
    """Keeps each fill until a bust names it. Fills on other exchanges are no trades of this one."""

    def __init__(self):
        self.fills = {}  # by ExecID
        self.busted = set()
        self.complaints = []

    def read(self, report):
        if not is_fill(report) or report[30]:
            return
        if report[17] in self.fills or report[17] in self.busted:
            self.complaints.append(f"its ExecID is used already: {report}")
        if report[20] == "1":
            fill, same = self.fills.pop(report[19], None), (57, 37, 54, 31, 32, 1, *SERIES_TAGS)
            if fill is None or fill.pick(*same) != report.pick(*same):
                self.complaints.append(f"it busts no such fill: {report}")
            self.busted |= {report[17], report[19]}
            return
        if report[19] and report[19] not in self.busted:
            self.complaints.append(f"it replaces a fill that still stands: {report}")
        self.fills[report[17]] = report

    def positions(self):
        """Contracts and premium, by firm, account and series."""
        held = Counter()
        for fill in self.fills.values():
            size = int(fill[32]) * (1 if fill[54] == BUY else -1)
            held[fill[57], fill[1] or "", fill.series, "contracts"] += size
            held[fill[57], fill[1] or "", fill.series, "premium"] -= size * fill.number(31)
        return held


def back_office(record, spoil=lambda report: report):
    office = BackOffice()
    for step in record.steps:
        for message in step.messages:
            if record.roles[message.session] == "drop" and (report := spoil(message)):
                office.read(report)
    return office


class OrderLedger(Ledger):
    """A bust or a new fill leaves its order as it is."""

    def __init__(self, record):
        super().__init__(record)
        self.order_fills = []

    def read(self, step):
        super().read(replace(step, messages=[message for message in step.messages if not message[19]]))
        self.order_fills += [m for m in self.reports(step, "order") if is_fill(m) and m[20] == "0"]


def _recent_trade(flow):
    """Mostly recent, so that one trade is changed several times. Some do not exist."""
    exchange = flow.venue.engine.exchange
    trade_id = exchange.common.last_trade_id + 1 - int(flow.random.expovariate(0.15))
    record = exchange.common.ledger.find(trade_id)
    return "XYZ" if record is None else exchange.series[record.trade.series].underlying, trade_id


def agree(flow):
    price = flow.random.choice([None, None, "0.95", "1.105", "3.00"])
    command = commands.Agree(*_recent_trade(flow), price and prices.parse_price(price))
    flow.venue.control(command, Fix("API", [(35, "agree")]))


def review(flow):
    choice = flow.random.choice
    symbol, trade_id = _recent_trade(flow)
    fair = choice([None, prices.parse_price("0.50"), prices.parse_price("4.50")])
    kind, side = choice(["obvious", "catastrophic"]), choice([prices.BUY, prices.SELL])
    flow.venue.control(commands.Review(symbol, (trade_id,), kind, side, fair), Fix("API", [(35, "review")]))


def allocate(flow):
    recent = flow.ledger.order_fills[-12:]
    if not recent:
        return
    first = flow.random.choice(recent)
    fills = [fill for fill in recent if fill[37] == first[37]][-flow.random.randint(1, 3) :]
    size = sum(int(fill[32]) for fill in fills)
    cuts = sorted({0, size, *(flow.random.randint(0, size) for _ in range(3))})
    pairs = [(70, flow.new_id()), (71, 0), (53, size), (60, first[60])]
    pairs += [(tag, fills[-1][tag]) for tag in (11, 54, *SERIES_TAGS)]
    pairs += [(124, len(fills)), *((17, fill[17]) for fill in fills), (78, len(cuts) - 1)]
    for start, end in pairwise(cuts):
        pairs += [(80, end - start), (76, 111), (1, flow.random.choice([None, "ONE", "TWO"]))]
    flow.venue.send(first.session, "J", pairs)


def commit(flow):
    """So that some trades are changed before they are stored, and some after."""
    flow.venue.engine.commit()


def simulate(seed, actions, directory):
    """Gives the simulation, and the trades as its store has them."""
    settings = {"atr_amount": book_flow.TRADE_RANGES}
    config = venue_config(sessions=book_flow.SESSIONS | DROPS, market={"seed": seed}, settings=settings)
    simulation = Simulation(config, directory, book_flow.SERIES)
    weights = book_flow.ACTIONS | {agree: 30, review: 15, allocate: 20, commit: 5}
    try:
        book_flow.Flow(simulation, seed, OrderLedger).run(actions, weights)
        simulation.engine.commit()
        return simulation, list(simulation.engine.reader.trades())
    finally:
        simulation.close()
