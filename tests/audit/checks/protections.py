"""Timers, the Acceptable Trade Range, stops, and the risk protections."""

from collections import Counter, defaultdict
from decimal import Decimal

from tests.audit.auditor import check
from tests.audit.ledger import key_of
from tests.audit.record import BUY, OPPOSITE, RESTING, SELL, best, is_better, reaches

_MILLISECOND = 1_000_000
_LOWEST_PRICES = (Decimal("0.01"), Decimal("0.05"))
_POST_ONLY = "QCM2"


@check
def no_timer_outlives_its_order_or_runs_over_a_second(step, ledger):
    owners = Counter(timer.owner for timer in step.timers)
    for timer in step.timers:
        on_time = step.now <= timer.deadline <= step.now + 1000 * _MILLISECOND
        if timer.owner not in ledger.open or owners[timer.owner] > 1 or not on_time:
            yield timer


@check
def interest_is_short_of_its_limit_only_for_a_reason(step, ledger):
    """It is held by the away market, is in a Posting Period, or only adds liquidity."""
    posting = {timer.owner for timer in step.timers if timer.kind == "posting"}
    for key, interest, place in ledger.resting(step):
        zero_bid = interest.limit is None and place.side == SELL and place.price in _LOWEST_PRICES
        if place.price == interest.limit or zero_bid or key in posting:
            continue
        held = reaches(place.side, place.price, ledger.away_best(place.series, OPPOSITE[place.side]))
        if not held and interest.routing != "POST" and interest.session != _POST_ONLY:
            yield f"{interest} is left at {place.price}"


@check
def an_arrival_trades_only_within_its_trade_range(step, ledger):
    for report, _, after in ledger.fills:
        exempt = report[18] == "G" or report[59] == "4" or report[99] or report[9730] in RESTING
        if after.terms and key_of(report) in ledger.entered and not exempt:
            contra = OPPOSITE[after.side]
            here = ledger.previous.best_booked(after.series, contra)
            reference = best(contra, [here, ledger.away_best(after.series, contra)])
            amount = ledger.trade_ranges[report[55]]
            if is_better(
                after.side, report.number(31), reference + (amount if after.side == BUY else -amount)
            ):
                yield f"{report} is too far from {reference}"


@check
def add_liquidity_only_interest_never_takes(step, ledger):
    for report, _, after in ledger.fills:
        if (after.routing == "POST" or after.session == _POST_ONLY) and report[9730] not in RESTING:
            yield report


def _is_electable(interest, step, ledger):
    prices = [r.number(31) for r, _, _ in ledger.fills if r.series == interest.series and not r[30]]
    prices += [price for price, _ in step.books[interest.series, interest.side][:1]]
    return reaches(interest.side, best(interest.side, prices), interest.stop)


@check
def no_stop_waits_once_a_trade_or_the_bbo_has_reached_it(step, ledger):
    for key, interest in ledger.open.items():
        if interest.stop and key not in step.places and _is_electable(interest, step, ledger):
            yield interest


@check
def no_stop_enters_before_a_trade_or_the_bbo_has_reached_it(step, ledger):
    """A bid that elects may be removed within the step, so a step with a removal proves nothing."""
    if any(message[150] == "4" or message[297] in ("1", "3") for message in step.messages):
        return
    active = {key: interest for key, interest, _ in ledger.resting(step)}
    active |= {key_of(report): after for report, _, after in ledger.fills}
    for key, interest in active.items():
        if interest.stop and key not in ledger.previous.places and not _is_electable(interest, step, ledger):
            yield interest


@check
def a_market_maker_never_trades_with_itself(step, ledger):
    """Each firm in the flow has one badge. A fill's ExecID is its trade's, and then its side."""
    firms = defaultdict(list)
    for report, _, _ in ledger.fills:
        if report[204] == "5" and not report[30]:
            firms[report[17][:-1]].append(ledger.firms[report.session])
    yield from (trade for trade, parties in firms.items() if len(set(parties)) < len(parties))


def _exceeded(executions, limits):
    """The thresholds exceeded in the period that ends with the last execution."""
    start = executions[-1].time - limits["window_ms"] * _MILLISECOND
    recent = [execution for execution in executions if execution.time > start]
    counts = {
        "volume": sum(abs(e.bought) for e in recent),
        "delta": abs(sum(e.bought if e.is_call else -e.bought for e in recent)),
        "vega": abs(sum(e.bought for e in recent)),
    }
    return {name for name, count in counts.items() if limits[name] and count > limits[name]}


@check
def quotes_are_purged_when_volume_delta_or_vega_is_exceeded_and_only_then(step, ledger):
    for session, symbol in {(report.session, report[55]) for report, _, _ in ledger.fills if report[117]}:
        executions = ledger.executions.get((session, symbol))
        if executions and (names := _exceeded(executions, ledger.thresholds[session])):
            yield f"{session} is past {names} in {symbol}"
    for notice, executions in ledger.purges:
        name, limits = notice[58].split()[0].lower(), ledger.thresholds[notice.session]
        ends = [end for end, execution in enumerate(executions, 1) if execution.time == step.now]
        if name != "percentage" and not any(name in _exceeded(executions[:end], limits) for end in ends):
            yield notice


@check
def a_killed_firm_has_no_open_order(step, ledger):
    for interest in ledger.open.values() if ledger.killed else ():
        if interest.terms and ledger.firms[interest.session] in ledger.killed:
            yield interest
