"""Away markets and routing."""

from collections import Counter

from tests.audit.auditor import check
from tests.audit.ledger import key_of
from tests.audit.record import OPPOSITE, RESTING, is_better, reaches


def _fills_with_away_price(ledger):
    """Each fill, with the best firm away price against it at that moment.

    Only one order's reports are in a known sequence, so another's routing counts as already done.
    """
    fills = ledger.fills
    for position, change in enumerate(fills):
        report = change.report
        contra = OPPOSITE[report[54]]
        sizes = Counter(ledger.away[report.series, contra])
        for later, _, _ in fills[position:]:
            if later[30] and key_of(later) == key_of(report):
                sizes[later.number(31), later[30]] += int(later[32])
        yield change, ledger.away_best(report.series, contra, sizes)


@check
def nothing_trades_through_a_firm_away_quote_without_an_exemption(step, ledger):
    """Exempt are an ISO, and a price that we displayed before the away market crossed it."""
    for (report, _, after), away in _fills_with_away_price(ledger):
        price = report.number(31)
        if away is not None and is_better(after.side, price, away):
            place = ledger.previous.places.get(key_of(report))
            crossed = report[9730] in RESTING and place and reaches(after.side, place.shown, price)
            if report[18] != "f" and not crossed:
                yield f"{report} trades through {away}"


@check
def nothing_is_displayed_locking_or_crossing_an_away_quote_on_entry(step, ledger):
    for key, interest, place in ledger.resting(step):
        before = ledger.previous.places.get(key)
        is_new = before is None or before.shown != place.shown or (interest.terms and key in ledger.entered)
        away = ledger.away_best(place.series, OPPOSITE[place.side])
        if is_new and reaches(place.side, place.shown, away):
            yield f"{interest} is shown at {place.shown} against {away}"


@check
def repriced_interest_is_booked_at_the_away_price(step, ledger):
    for _, interest, place in ledger.resting(step):
        if place.repriced and place.price != ledger.away_best(place.series, OPPOSITE[place.side]):
            yield f"{interest} is booked at {place.price}"


@check
def only_routable_orders_route_and_only_to_firm_size(step, ledger):
    for report, _, after in ledger.fills:
        if report[30]:
            routable = after.routing in ("FIND", "SRCH") and report[59] not in ("3", "4") and not report[99]
            left = ledger.away[report.series, OPPOSITE[report[54]]][report.number(31), report[30]]
            if not routable or left < 0 or report[9730] != "10":
                yield report


@check
def an_order_routes_only_when_one_of_its_timers_ends(step, ledger):
    due = {timer.owner for timer in ledger.previous.timers if timer.deadline == step.now}
    for report, _, _ in ledger.fills:
        if report[30] and report[37] not in due:
            yield report


@check
def a_srch_order_that_is_marketable_away_has_a_timer(step, ledger):
    owners = {timer.owner for timer in step.timers}
    for key, interest, place in ledger.resting(step):
        if interest.routing == "SRCH" and not interest.stop and key not in owners:
            away = ledger.away_best(place.series, OPPOSITE[place.side])
            if reaches(place.side, place.price, away):
                yield f"{interest} is left against {away}"
