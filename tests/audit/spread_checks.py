"""What the FIX messages say of each complex order, and the checks of that. Net prices are debits."""

from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from itertools import combinations

from tests.audit.record import BUY, SELL

CENT = Decimal("0.01")
STOCK = ("XYZ", None, None, None)
EMPTY_ROOM = 20  # cents that are tried where a leg's book has an empty side


@dataclass
class Spread:
    ratios: dict  # by series, negative to sell
    limit: Decimal | None
    exposed: bool
    in_auction: bool = False
    filled: dict = None
    left: dict = None


def _ratios(request, sign):
    ratios = {}
    for leg in request.entries(654):
        series = (
            STOCK if leg[608] == "ES" else (leg[600], leg[611], "1" if leg[608] == "OC" else "0", leg[612])
        )
        ratios[series] = sign * int(leg[623]) * (1 if leg[624] == BUY else -1)
    return ratios


def worth(series, amount, price):
    return amount * price / (100 if series == STOCK else 1)


class SpreadLedger:
    def __init__(self, record):
        self.traders = {name for name, role in record.roles.items() if role == "order"}
        self.spreads = {}  # open, by OrderID
        self.customers = {}  # simple orders, by OrderID: series, side and price
        self.stock = None
        self.books = self.before = None

    def read(self, step):
        self.before, self.books = self.books, step.books
        self.changed, self.fills = {}, {}
        request = step.request
        if request is not None and request.session == "stock":
            self.stock = request.number(132), request.number(133)
        for report in (
            m for m in step.messages if m.session in self.traders and m[35] == "8" and m[150] != "8"
        ):
            order_id = report[37]
            if report[654] is None:
                self.customers.pop(order_id, None)
                if report[204] == "0" and report[151] != "0":
                    self.customers[order_id] = report.series, report[54], report.number(44)
                continue
            if report[150] == "0" and order_id not in self.spreads:
                ratios = _ratios(request, 1 if report[11] == request[11] else -1)
                self.spreads[order_id] = Spread(
                    ratios, None, request[9202] == "A", bool(report[9370]), {}, {}
                )
            spread = self.changed[order_id] = self.spreads[order_id]
            if report[150] in "05":
                sign = -1 if request[35] == "As" and report[11] != request[11] else 1
                spread.limit = None if request[44] is None else sign * request.number(44)
            spread.filled[report.series], spread.left[report.series] = int(report[14]), int(report[151])
            if report[150] in "12":
                self.fills.setdefault(order_id, []).append(report)
        for order_id, spread in self.changed.items():
            if not any(spread.left.values()):
                del self.spreads[order_id]

    def executions(self, order_id):
        """(units, net price) each time that an order's fills come back into ratio."""
        ratios = self.changed[order_id].ratios
        sizes, paid = dict.fromkeys(ratios, 0), 0
        for fill in self.fills.get(order_id, []):
            size = int(fill[32]) * (1 if fill[54] == BUY else -1)
            sizes[fill.series] += size
            paid += worth(fill.series, size, fill.number(31))
            units = {Fraction(sizes[series], ratio) for series, ratio in ratios.items()}
            if len(units) == 1 and (whole := int(units.pop())):
                yield whole, paid / whole
                sizes, paid = dict.fromkeys(ratios, 0), 0


def legs_stay_in_ratio(step, ledger):
    for order_id, spread in ledger.changed.items():
        for sizes in (spread.filled, spread.left):
            units = {Fraction(sizes.get(series, -1), abs(ratio)) for series, ratio in spread.ratios.items()}
            if len(units) > 1 or units.pop().denominator > 1:
                yield f"order {order_id} has {sizes} against {spread.ratios}"


def leg_prices_add_up_to_the_net_price(step, ledger):
    for order_id in ledger.changed:
        logged = [
            (int(m[32]), m.number(31)) for m in step.messages if m.session == "log" and m[37] == order_id
        ]
        if (added := list(ledger.executions(order_id))) != logged:
            yield f"order {order_id}'s legs come to {added}, and it traded {logged}"


def no_net_limit_is_broken(step, ledger):
    for order_id, spread in ledger.changed.items():
        for _, net in ledger.executions(order_id):
            matches = ledger.fills[order_id][0][9043] and spread.limit is not None
            if spread.limit is not None and net > spread.limit and not matches:
                yield f"order {order_id} paid {net}, above its {spread.limit}"


def legs_print_within_their_markets(step, ledger):
    """In a step that leaves the simple books as they were."""
    if ledger.before != step.books:
        return
    for fill in (
        fill for fills in ledger.fills.values() for fill in fills if fill[9730] in ("12", "13", "14")
    ):
        low, high = _range(step, ledger, fill.series, Decimal(10**6))
        if not low <= fill.number(31) <= high:
            yield f"{fill} is outside {low} to {high}"


def _range(step, ledger, series, room):
    if series == STOCK:
        return ledger.stock
    bids, offers = step.books[series, BUY], step.books[series, SELL]
    low = bids[0][0] if bids else max(CENT, offers[0][0] - room) if offers else CENT
    return low, offers[0][0] if offers else low + room


def _resting(step, ledger):
    opened = {value for m in step.messages if m.session == "open" for _, value in m.pairs}
    auction = any(timer.kind == "auction" for timer in step.timers)
    for order_id, spread in ledger.spreads.items():
        names = {f"{'PC'[int(series[2])]}{series[3]}" for series in spread.ratios if series != STOCK}
        if names <= opened and not spread.in_auction and not (spread.exposed and auction):
            yield order_id, spread


def _legging_price(step, ratios):
    one_way = len({ratio > 0 for ratio in ratios.values()}) == 1
    if STOCK in ratios or (one_way and (len(ratios) > 2 or len({series[2] for series in ratios}) == 1)):
        return None
    net = 0
    for series, ratio in ratios.items():
        rows = step.books[series, SELL if ratio > 0 else BUY]
        prices = [price for price, size in rows[:3] for _ in range(min(size, 3))][: abs(ratio)]
        if len(prices) < abs(ratio):
            return None
        net += sum(prices) * (1 if ratio > 0 else -1)
    return net


def no_order_that_could_leg_in_rests(step, ledger):
    for order_id, spread in _resting(step, ledger):
        net = _legging_price(step, spread.ratios)
        if net is not None and (spread.limit is None or net <= spread.limit):
            yield f"order {order_id} rests at {spread.limit}, and the legs offer {net}"


def _net_prices(step, ledger, ratios):
    """Net prices at which the legs can print. With a customer in a leg, only those that improve every leg."""
    if STOCK in ratios and ledger.stock is None:
        return set()
    tops = {
        (series, side, step.books[series, side][0][0])
        for series, side in step.books
        if step.books[series, side]
    }
    guarded = any(place in tops and place[0] in ratios for place in ledger.customers.values())
    nets = {0}
    for series, ratio in ratios.items():
        low, high = (int(price / CENT) for price in _range(step, ledger, series, EMPTY_ROOM * CENT))
        prices = range(low + guarded, high + 1 - guarded)
        nets = {net + ratio * price // (100 if series == STOCK else 1) for net in nets for price in prices}
    return {net * CENT for net in nets}


def no_two_orders_that_could_trade_rest(step, ledger):
    best = {}
    for _, spread in _resting(step, ledger):
        if spread.limit is not None:
            legs = frozenset(spread.ratios.items())
            best[legs] = max(best.get(legs, spread.limit), spread.limit)
    for ours, theirs in combinations(best, 2):
        if ours == {(series, -ratio) for series, ratio in theirs} and -best[theirs] <= best[ours]:
            nets = [
                net for net in _net_prices(step, ledger, dict(ours)) if -best[theirs] <= net <= best[ours]
            ]
            if nets:
                yield f"{dict(ours)} is {best[ours]} to {-best[theirs]}, and {min(nets)} could print"


CHECKS = [
    legs_stay_in_ratio,
    leg_prices_add_up_to_the_net_price,
    no_net_limit_is_broken,
    legs_print_within_their_markets,
    no_order_that_could_leg_in_rests,
    no_two_orders_that_could_trade_rest,
]
