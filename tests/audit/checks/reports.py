"""Requests and their reports."""

from collections import defaultdict
from decimal import Decimal

from tests.audit.auditor import check
from tests.audit.ledger import is_fill
from tests.audit.record import SERIES_TAGS


@check
def every_request_is_answered_unless_its_id_is_repeated(step, ledger):
    request = step.request
    if request is None or request[35] not in ("D", "F", "G", "S", "i", "Z", "UDA"):
        return
    answers = [message for message in step.messages if message.session == request.session]
    if bool(answers) == (ledger.client_ids[request.session, request[11]] > 1):
        yield f"{request} got {answers}"


@check
def an_ack_restates_the_request(step, ledger):
    for report, _, _ in ledger.changes:
        if report[150] in ("0", "5"):
            tags = (11, 41, *SERIES_TAGS, 38, 40, 44, 54, 99, 111, 204)
            if (report.session, report.pick(*tags)) != (step.request.session, step.request.pick(*tags)):
                yield f"{report} answers {step.request}"


@check
def the_ack_comes_first_and_nothing_follows_the_end(step, ledger):
    for report, before, _ in ledger.changes:
        if (report[150] == "0") != (before is None):
            yield report


@check
def only_its_owner_hears_of_an_order(step, ledger):
    for report, before, _ in ledger.changes:
        if before and before.session != report.session:
            yield f"{report} belongs to {before.session}"


@check
def exec_ids_and_order_ids_are_unique(step, ledger):
    for report in ledger.reports(step, "order", "quote"):
        if ledger.exec_ids[report[17]] > 1 or ledger.order_ids[report[37]] > 1:
            yield report


@check
def cum_qty_and_leaves_qty_add_up(step, ledger):
    for report, _, after in ledger.changes:
        leaves = 0 if report[150] in ("3", "4") else after.size - after.filled
        if leaves < 0 or report.pick(38, 14, 151) != (str(after.size), str(after.filled), str(leaves)):
            yield f"{report} should have {after.filled} of {after.size} filled"
        if is_fill(report) and report.pick(150, 39) != (("1", "1") if leaves else ("2", "2")):
            yield f"{report} has the wrong status"


@check
def avg_px_is_the_mean_of_the_fills(step, ledger):
    for report, _, after in ledger.changes:
        mean = after.notional / after.filled if after.filled else 0
        if abs(report.number(6) - mean) > Decimal("0.000000005"):
            yield f"{report} should have 6={mean}"


@check
def the_drop_copy_equals_the_order_sessions(step, ledger):
    """Within each order the sequence must agree too."""

    def by_order(reports):
        tags = (17, 11, 41, 117, 150, 39, *SERIES_TAGS, 54, 38, 44, 31, 32, 14, 151, 6, 60, 204, 9730, 1)
        found = defaultdict(list)
        for report in reports:
            found[ledger.firms[report.session], report[37]].append(report.pick(*tags))
        return found

    copied = {ledger.firms[session] for session, role in ledger.roles.items() if role == "drop"}
    originals = by_order(report for report, _, _ in ledger.changes if ledger.firms[report.session] in copied)
    copies = by_order(ledger.reports(step, "drop"))
    if originals != copies:
        yield f"the sessions got {dict(originals)}, the drop copy {dict(copies)}"
