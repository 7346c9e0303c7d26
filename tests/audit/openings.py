"""A flow that starts before the open and has halts, and the checks of it.

The checks of the continuous book judge only the steps in which every series is open throughout.
"""

from collections import defaultdict

from mrxsim.exchange import commands
from tests.audit import flow as usual
from tests.audit.checks import CHECKS, book, protections, reports
from tests.audit.ledger import Ledger
from tests.audit.record import BUY, OPPOSITE, SELL, Fix, reaches

MILLISECOND = 1_000_000
OPENING_DELAY, LONE_QUOTE_WAIT = 100 * MILLISECOND, 5000 * MILLISECOND
LONGEST_DISCOVERY = 4 * 250 * MILLISECOND  # four Imbalance Timers
OPENING = "6"  # LiquidityIndicator(9730)


class OpeningLedger(Ledger):
    def __init__(self, record):
        super().__init__(record)
        self.underlyings = defaultdict(lambda: "pre-open")
        self.open_since = {}  # by underlying
        self.trading = set()  # the series that the status messages say are open
        self.ready_since = {}  # by unopened series: since when Section 8(c)(1) and (2) have been met
        self.opened = set()  # in the latest step

    def read(self, step):
        super().read(step)
        request = step.request
        if request is not None and request[35] == "state":
            if self.underlyings[request[55]] in ("pre-open", "halted"):
                self.open_since[request[55]] = step.now
            self.underlyings[request[55]] = request[326]
        statuses = [m for m in step.messages if m[35] == "f" and m.session == "DAT1"]
        self.opened = {status.series for status in statuses if status[326] == "17"}
        self.trading = (self.trading | self.opened) - {s.series for s in statuses if s[326] == "2"}
        self.ready_since = {
            series: self.ready_since.get(series, step.now)
            for series in usual.SERIES
            if series not in self.trading and self._is_ready(series, step.now)
        }

    def _is_ready(self, series, now):
        """Every two-sided quote of the flow is of valid width."""
        bid, offer = self.away_best(series, BUY), self.away_best(series, SELL)
        if self.underlyings[series[0]] != "open" or (bid and offer and bid > offer):
            return False
        makers = [m for m in usual.MAKERS if all((m, series, side) in self.open for side in (BUY, SELL))]
        wait = OPENING_DELAY if "QPM1" in makers or len(makers) > 1 else LONE_QUOTE_WAIT
        return bool(makers) and now - self.open_since[series[0]] >= wait


# Actions


def _set_state(flow, symbol, state):
    flow.venue.control(
        commands.SetUnderlying(symbol, state), Fix("control", [(35, "state"), (55, symbol), (326, state)])
    )


def open_underlying(flow):
    for symbol in ("XYZ", "NKL"):
        if flow.ledger.underlyings[symbol] != "open":
            _set_state(flow, symbol, "open")
            return


def interrupt(flow):
    symbol = flow.random.choice(["XYZ", "NKL"])
    if flow.ledger.underlyings[symbol] == "open":
        _set_state(flow, symbol, flow.random.choice(["halted", "halted", "halted", "limit-state"]))


def opening_only_order(flow):
    flow.enter(flow.aggressive_order() | {59: 2})


def opening_sweep(flow):
    fields = flow.order() | {59: 2, 204: 5, 440: "MM", 79: None, 847: None}
    flow.venue.send(flow.random.choice(["QPM1", "QCM1"]), "D", fields)


def any_market_order(flow):
    flow.enter(flow.order() | {40: 1, 44: None})


ACTIONS = usual.ACTIONS | {
    open_underlying: 6,
    interrupt: 2,
    opening_only_order: 3,
    opening_sweep: 3,
    any_market_order: 2,
    usual.move_clock: 20,
    usual.repeated_id: 0,  # it would send a sweep's session an order that is no sweep
}


def simulate(seed, actions, directory):
    return usual.simulate(seed, actions, directory, "pre-open", ACTIONS, OpeningLedger)


# Checks


def a_series_with_a_valid_quote_and_an_uncrossed_away_market_always_opens(step, ledger):
    for series, since in ledger.ready_since.items():
        if step.now - since > LONGEST_DISCOVERY:
            yield f"{series} has been ready for {(step.now - since) // MILLISECOND} ms"


def a_series_opens_only_when_its_underlying_has_been_open_long_enough(step, ledger):
    for series in ledger.opened:
        symbol = series[0]
        if ledger.underlyings[symbol] != "open" or step.now - ledger.open_since[symbol] < OPENING_DELAY:
            yield series


def an_open_series_is_uncrossed_and_opens_clear_of_the_away_market(step, ledger):
    for series in ledger.trading:
        if reaches(BUY, step.best_booked(series, BUY), step.best_booked(series, SELL)):
            yield f"{series} is locked or crossed"
    for series in ledger.opened:
        for side in (BUY, SELL):
            for price, _ in step.books[series, side][:1]:
                if reaches(side, price, ledger.away_best(series, OPPOSITE[side])):
                    yield f"{series} opens showing {price}"


def only_an_open_series_trades_and_its_opening_is_at_one_price_within_the_abbo(step, ledger):
    prices = defaultdict(set)
    for report, _, _ in ledger.fills:
        if report.series not in (ledger.opened if report[9730] == OPENING else ledger.trading):
            yield report
        if report[9730] == OPENING:
            prices[report.series].add(report.number(31))
            away = ledger.away_best(report.series, OPPOSITE[report[54]])
            if away != report.number(31) and reaches(report[54], report.number(31), away):
                yield f"{report} trades through {away}"
    yield from (series for series, found in prices.items() if len(found) > 1)


def nothing_for_the_opening_only_outlasts_it(step, ledger):
    for interest in ledger.open.values():
        if interest.terms and interest.terms[59] == "2" and interest.series in ledger.trading:
            yield interest


def market_data_is_empty_unless_the_series_is_open(step, ledger):
    for request, levels in ledger.subscriptions.values():
        for (series, side), rows in step.books.items():
            shown = dict(rows[: int(request[264]) or None]) if series in ledger.trading else {}
            if levels.get((series, side)) != shown:
                yield f"{request[262]} has {levels.get((series, side))} for {series}"


OPENING_CHECKS = [
    a_series_with_a_valid_quote_and_an_uncrossed_away_market_always_opens,
    a_series_opens_only_when_its_underlying_has_been_open_long_enough,
    an_open_series_is_uncrossed_and_opens_clear_of_the_away_market,
    only_an_open_series_trades_and_its_opening_is_at_one_price_within_the_abbo,
    nothing_for_the_opening_only_outlasts_it,
    market_data_is_empty_unless_the_series_is_open,
]
_ALWAYS = [
    *(check for check in CHECKS if check.__module__ == reports.__name__),
    book.contracts_bought_equal_contracts_sold,
    book.no_fill_breaks_a_limit,
    book.market_data_prints_each_trade_once,
    protections.quotes_are_purged_when_volume_delta_or_vega_is_exceeded_and_only_then,
    protections.a_killed_firm_has_no_open_order,
]


def _in_continuous_trading(check):
    def guarded(step, ledger):
        if not ledger.opened and ledger.trading >= usual.SERIES.keys():
            yield from check(step, ledger)

    guarded.__name__ = check.__name__
    return guarded


ALL_CHECKS = OPENING_CHECKS + [
    check if check in _ALWAYS else _in_continuous_trading(check) for check in CHECKS
]
