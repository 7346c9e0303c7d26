"""A flow with auctions and crosses, and the checks of it.

The checks of the continuous book are shown each step with the auctions' orders, fills and timers left out.
"""

from collections import defaultdict
from copy import copy
from dataclasses import replace
from decimal import Decimal
from typing import NamedTuple

from tests.audit import flow as usual
from tests.audit.checks import CHECKS, book, protections, reports
from tests.audit.ledger import Ledger, is_fill
from tests.audit.record import BUY, OPPOSITE, SELL, SERIES_TAGS, is_better

TIMER = 100_000_000
SIZES = {"P": 1, "F": 50, "S": 500, "Q": 1000, "C": 1, "B": 50}
LIFETIMES = {"S": 4, "Q": 3, "B": 3}
BOOK_CODES = (None, "1", "2", "5", "10")  # LiquidityIndicator(9730)


class Auction(NamedTuple):
    kind: str  # AuctionType(9373)
    series: tuple
    side: str
    size: int
    price: Decimal
    agency: str  # its OrderID
    started: int


class AuctionLedger(Ledger):
    def __init__(self, record):
        super().__init__(record)
        self.running = {}  # by AuctionID
        self.ended = []  # in the latest step: each auction, with its agency order's fills

    def read(self, step):
        super().read(step)
        self.ended, fills = [], defaultdict(list)
        for report, _, after in self.changes:
            number = report[9370]
            # Only a response names the auction in its request, and the agency order is acknowledged first.
            if report[150] == "0" and number and not step.request[9370] and number not in self.running:
                terms = (report.series, report[54], after.size, after.limit)
                self.running[number] = Auction(report[9373], *terms, report[37], step.now)
            if is_fill(report):
                fills[report[37]].append(report)
        for number, auction in list(self.running.items()):
            if auction.agency not in self.open:
                self.ended.append((self.running.pop(number), fills[auction.agency]))


# Actions


def _size(flow, kind):
    return SIZES[kind] + flow.size() - 2


def cross(flow):
    choice = flow.random.choice
    kind, series, side = choice("PPPPFFSSQC"), choice(list(usual.SERIES)), choice([BUY, SELL])
    price = choice(usual.PRICES[series])
    terms = {548: flow.new_id(), 9373: kind, **dict(zip(SERIES_TAGS, series, strict=True))}
    terms |= {38: _size(flow, kind), 40: 2, 44: price, 59: LIFETIMES.get(kind), 60: "20270104-15:00:00"}
    if kind in "PF":
        terms |= choice(
            [{}, {}, {9043: 1}, {9043: 2, 9044: choice(usual.PRICES[series])}, {9204: choice([0, 15])}]
        )
    if kind in "PFS":
        terms[18] = choice([None, "f"])
    capacities = "00" if kind == "C" else choice(["01", "01", "11", "80"])
    pairs = [*terms.items(), (552, 2)]
    for own, capacity in zip((side, OPPOSITE[side]), capacities, strict=True):
        pairs += [(11, flow.new_id()), (54, own), (77, "O"), (204, capacity)]
    flow.venue.send(choice(usual.TRADERS), "s", pairs)


def block_order(flow):
    terms = {9373: "B", 38: _size(flow, "B"), 59: flow.random.choice([3, 3, 4])}
    flow.enter(flow.aggressive_order() | terms | {9203: flow.random.choice([None, "H"])})


def respond(flow):
    if not flow.ledger.running:
        return
    choice = flow.random.choice
    number, auction = choice(list(flow.ledger.running.items()))
    session = choice(usual.TRADERS + usual.MAKERS)
    cents = choice([0, 0, 1, 2]) * Decimal("-0.01" if auction.side == BUY else "0.01")
    fields = {54: OPPOSITE[auction.side], 38: choice([flow.size(), auction.size]), 40: 2, 77: "O"}
    fields |= {44: auction.price + cents, 204: 5 if session in usual.MAKERS else choice("011")}
    flow.venue.send(session, "D", flow.request(auction.series, fields | {9370: number, 9373: auction.kind}))


def move_clock(flow):
    flow.venue.advance(flow.random.choice([1, 20, 50, 99]))


ACTIONS = usual.ACTIONS | {
    cross: 30,
    block_order: 4,
    respond: 45,
    move_clock: 12,
    usual.move_clock: 3,
    usual.repeated_id: 0,  # it would send a quote session an order that is no response
}


def simulate(seed, actions, directory):
    return usual.simulate(seed, actions, directory, "open", ACTIONS, AuctionLedger)


# Checks


def _filled(fills):
    return sum(int(fill[32]) for fill in fills)


def a_pims_agency_order_fills_in_full(step, ledger):
    for auction, fills in ledger.ended:
        if auction.kind == "P" and _filled(fills) != auction.size:
            yield auction


def no_agency_order_fills_worse_than_its_start_price(step, ledger):
    for auction, fills in ledger.ended:
        yield from (fill for fill in fills if is_better(auction.side, fill.number(31), auction.price))


def no_fill_in_an_auction_breaks_a_limit(step, ledger):
    """A contra that auto-matches goes as far as AutoMatchPrice(9044), or any distance without one."""
    for report, _, after in ledger.fills:
        limits = [after.limit, report.number(9044)] if report[9043] else [after.limit]
        beyond = all(limit and is_better(after.side, report.number(31), limit) for limit in limits)
        if report[9730] not in BOOK_CODES and beyond:
            yield report


def a_solicitation_a_facilitation_and_a_cross_are_all_or_none(step, ledger):
    for auction, fills in ledger.ended:
        if auction.kind in "SFQC" and _filled(fills) not in (0, auction.size):
            yield auction


def a_block_trades_at_one_price(step, ledger):
    for auction, fills in ledger.ended:
        if auction.kind == "B" and len({fill[31] for fill in fills}) > 1:
            yield auction


def no_response_or_contra_outlives_its_auction(step, ledger):
    for interest in ledger.open.values():
        if interest.terms and interest.terms[9370] and interest.terms[9370] not in ledger.running:
            yield interest


def each_auction_has_one_timer_and_ends_with_it(step, ledger):
    deadlines = sorted(timer.deadline for timer in step.timers if timer.kind == "auction")
    if deadlines != sorted(auction.started + TIMER for auction in ledger.running.values()):
        yield f"{deadlines} for {ledger.running}"


def only_a_pim_trades_before_its_time(step, ledger):
    for auction, fills in ledger.ended:
        if fills and auction.kind in "FSB" and step.now != auction.started + TIMER:
            yield auction


def no_pim_runs_on_behind_a_better_bid(step, ledger):
    for auction in ledger.running.values():
        best = step.best_booked(auction.series, auction.side)
        if auction.kind == "P" and best and is_better(auction.side, best, auction.price):
            yield f"{auction} is behind {best}"


def no_auction_trades_through_what_rests_on_the_book(step, ledger):
    """Of the interest that stayed put throughout the step. A block keeps to an away quote that crosses it."""
    for auction, fills in ledger.ended:
        if (
            auction.kind == "B"
            and fills
            and fills[0].number(31) == ledger.away_best(auction.series, auction.side)
        ):
            continue
        for key, _, place in ledger.resting(step):
            if (
                place.series == auction.series
                and ledger.previous.places.get(key) == place
                and key not in ledger.entered
            ):
                yield from (fill for fill in fills if is_better(place.side, place.price, fill.number(31)))


AUCTION_CHECKS = [
    a_pims_agency_order_fills_in_full,
    no_agency_order_fills_worse_than_its_start_price,
    no_fill_in_an_auction_breaks_a_limit,
    a_solicitation_a_facilitation_and_a_cross_are_all_or_none,
    a_block_trades_at_one_price,
    no_response_or_contra_outlives_its_auction,
    each_auction_has_one_timer_and_ends_with_it,
    only_a_pim_trades_before_its_time,
    no_pim_runs_on_behind_a_better_bid,
    no_auction_trades_through_what_rests_on_the_book,
]
_WITH_AUCTIONS = [
    *(c for c in CHECKS if c.__module__ == reports.__name__ and c is not reports.an_ack_restates_the_request),
    book.contracts_bought_equal_contracts_sold,
    book.all_or_none_orders_never_fill_in_part,
    book.market_data_prints_each_trade_once,
    protections.no_stop_waits_once_a_trade_or_the_bbo_has_reached_it,
    protections.no_stop_enters_before_a_trade_or_the_bbo_has_reached_it,
    protections.quotes_are_purged_when_volume_delta_or_vega_is_exceeded_and_only_then,
]


def _without_auctions(check):
    def without_timers(step):
        return replace(step, timers=[timer for timer in step.timers if timer.kind != "auction"])

    def guarded(step, ledger):
        rest = copy(ledger)
        rest.open = {key: one for key, one in ledger.open.items() if not (one.terms and one.terms[9373])}
        rest.changes = [c for c in ledger.changes if not c.report[9373] and c.report[9730] in BOOK_CODES]
        rest.previous = without_timers(ledger.previous)
        return check(without_timers(step), rest)

    guarded.__name__ = check.__name__
    return guarded


ALL_CHECKS = AUCTION_CHECKS + [c if c in _WITH_AUCTIONS else _without_auctions(c) for c in CHECKS]
