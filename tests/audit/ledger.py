"""The state of the venue as its FIX messages tell it. It imports nothing of mrxsim, and judges nothing."""

from collections import Counter, defaultdict
from decimal import Decimal
from typing import NamedTuple

from tests.audit.record import BUY, OPPOSITE, SELL, Fix, best


class Interest(NamedTuple):
    """An order, or one side of a quote."""

    session: str
    series: tuple
    side: str
    limit: Decimal | None
    size: int
    leaves: int
    filled: int = 0  # this and the notional are summed from fills, not copied from reports
    notional: Decimal = Decimal(0)
    terms: Fix | None = None  # an order's ack or latest replace report
    routing: str | None = None  # RoutingStrategy(847), which only the request states

    @property
    def stop(self):
        return self.terms and self.terms.number(99)


class Change(NamedTuple):
    report: Fix
    before: Interest | None  # None unless it was open
    after: Interest


class Subscription(NamedTuple):
    request: Fix
    levels: dict  # by series and side: size by price


class Execution(NamedTuple):
    """Of a quote."""

    time: int
    is_call: bool
    bought: int  # negative if sold


def is_fill(report):
    return report[150] in ("1", "2")


def key_of(report):
    return (report.session, report.series, report[54]) if report[117] else report[37]


class Ledger:
    def __init__(self, record):
        self.roles = record.roles
        self.firms = record.firms
        self.open = {}  # orders by OrderID; quotes by session, series and side
        self.subscriptions = {}  # by session and MDReqID
        self.client_ids = Counter()  # by session and ClOrdID
        self.exec_ids = Counter()
        self.order_ids = Counter()  # of acks
        self.trade_ranges = record.trade_ranges
        self.thresholds = record.thresholds
        self.away = defaultdict(Counter)  # by series and side: firm size by price and exchange
        self.executions = defaultdict(list)  # by quote session and underlying, since the last reset
        self.killed = set()  # firms
        # These are of the latest step.
        self.step = self.previous = None
        self.changes = []
        self.entered = set()  # the keys of interest that is new, or has a new price or more size
        self.purges = []  # each notice, with the executions that led to it

    def resting(self, step):
        return [(key, self.open[key], place) for key, place in step.places.items() if key in self.open]

    def away_best(self, series, side, sizes=None):
        sizes = self.away[series, side] if sizes is None else sizes
        return best(side, (price for (price, _), size in sizes.items() if size > 0))

    @property
    def fills(self):
        return [change for change in self.changes if is_fill(change.report)]

    def reports(self, step, *roles):
        return [m for m in step.messages if m[35] == "8" and self.roles[m.session] in roles]

    def read(self, step):
        self.previous, self.step = self.step or step, step
        self.changes, self.entered, self.purges = [], set(), []
        request = step.request
        if request is not None and request[35] == "away":
            self._set_away(request)
        if request is not None and request[11]:
            self.client_ids[request.session, request[11]] += 1
        if request is not None and request[35] == "V":
            self._subscribe(request)
        for message in step.messages:
            reader = _READERS.get(message[35])
            if reader is not None and self.roles[message.session] != "drop":
                reader(self, message, request)

    def _report(self, report, request):
        self.exec_ids[report[17]] += 1
        if report[150] in ("8", "6", "E"):
            return
        self.order_ids[report[37]] += report[150] == "0"
        key = key_of(report)
        before = self.open.get(key)
        after = before or Interest(report.session, report.series, report[54], None, 0, 0)
        if report[150] == "0" and request is not None:
            after = after._replace(routing=request[847])
        if report[150] in ("0", "5"):
            after = after._replace(limit=report.number(44), size=int(report[38]), terms=report)
            if not before or after.limit != before.limit or after.size > before.size:
                self.entered.add(key)
        if is_fill(report):
            size = int(report[32])
            if report[30]:
                self.away[report.series, OPPOSITE[report[54]]][report.number(31), report[30]] -= size
            if report[117]:
                bought = size if report[54] == BUY else -size
                self.executions[report.session, report[55]].append(
                    Execution(self.step.now, report[201] == "1", bought)
                )
            after = after._replace(
                filled=after.filled + size, notional=after.notional + size * report.number(31)
            )
        after = after._replace(leaves=int(report[151]))
        self.changes.append(Change(report, before, after))
        self._keep(key, after)

    def _keep(self, key, interest):
        if interest.leaves:
            self.open[key] = interest
        else:
            self.open.pop(key, None)

    def _quote_ack(self, ack, request):
        if ack[297] == "3":
            self._pull(ack.session, [(ack[55],)])
            if ack[58].endswith("THRESHOLD"):
                self.purges.append((ack, self.executions.pop((ack.session, ack[55]), [])))
        elif ack[297] == "1":
            self._pull(ack.session, [ack.series])
        elif ack[297] != "0":
            return
        elif request[35] == "Z":
            width = {"1": 4, "3": 1}.get(request[298])
            self._pull(
                ack.session, [entry.series[:width] for entry in request.entries(55)] if width else [()]
            )
            for session, symbol in list(self.executions):
                if session == ack.session and (not width or (width == 1 and symbol == request[55])):
                    del self.executions[session, symbol]
        else:
            refused = {entry[299] for entry in ack.entries(299)}
            for entry in request.entries(299) if request[35] == "i" else [request]:
                if entry[299] not in refused:
                    self._quote(entry)

    def _quote(self, entry):
        for side, price, size in (
            (BUY, entry.number(132), int(entry[134])),
            (SELL, entry.number(133), int(entry[135])),
        ):
            key = (entry.session, entry.series, side)
            old = self.open.get(key)
            if old is None or old.limit != price or size > old.leaves:
                self.entered.add(key)
            self._keep(key, Interest(*key, price, size, size))

    def _pull(self, session, prefixes):
        for key, quote in list(self.open.items()):
            named = any(quote.series[: len(prefix)] == prefix for prefix in prefixes)
            if named and quote.terms is None and quote.session == session:
                del self.open[key]

    def _set_away(self, request):
        for side, price, size in ((BUY, 132, 134), (SELL, 133, 135)):
            firm = [quote for quote in request.entries(30) if quote[276] != "I"]
            self.away[request.series, side] = Counter({(q.number(price), q[30]): int(q[size]) for q in firm})

    def _kill_notice(self, notice, request):
        (self.killed.add if notice[1324] == "D" else self.killed.discard)(notice[1691])

    def _subscribe(self, request):
        if request[263] == "1":
            self.subscriptions[request.session, request[262]] = Subscription(request, {})
        elif request[263] == "2":
            del self.subscriptions[request.session, request[262]]

    def _snapshot(self, snapshot, request):
        levels = self.subscriptions[snapshot.session, snapshot[262]].levels
        for kind, side in _ENTRY_SIDES.items():
            entries = [entry for entry in snapshot.entries(269) if entry[269] == kind]
            levels[snapshot.series, side] = {entry.number(270): int(entry[271]) for entry in entries}

    def _update(self, update, request):
        """An action that does not fit the level's state spoils the level, so that the check sees it."""
        levels = self.subscriptions[update.session, update[262]].levels
        for entry in update.entries(279):
            if entry[269] in _ENTRY_SIDES:
                sizes, price = levels[entry.series, _ENTRY_SIDES[entry[269]]], entry.number(270)
                if (entry[279] == "0") == (price in sizes):
                    sizes[price] = f"wrong MDUpdateAction {entry[279]}"
                elif entry[279] == "2":
                    del sizes[price]
                else:
                    sizes[price] = int(entry[271])


_ENTRY_SIDES = {"0": BUY, "1": SELL}
_READERS = {
    "8": Ledger._report,
    "b": Ledger._quote_ack,
    "W": Ledger._snapshot,
    "X": Ledger._update,
    "UDC": Ledger._kill_notice,
}
