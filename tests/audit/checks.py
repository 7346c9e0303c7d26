"""The auditor. Each check sees a step and the ledger just after it, and yields what is wrong."""

from collections import Counter, defaultdict
from decimal import Decimal

from tests.audit.ledger import Ledger, is_fill
from tests.audit.record import BUY, SELL, SERIES_TAGS

CHECKS = []
_RESTING = ("1", "5")  # LiquidityIndicator(9730): maker, hidden


def check(function):
    CHECKS.append(function)
    return function


def audit(record, checks=CHECKS):
    """Yields (step number, name of the check, complaint)."""
    ledger = Ledger(record)
    for number, step in enumerate(record.steps):
        ledger.read(step)
        for function in checks:
            for complaint in function(step, ledger):
                yield number, function.__name__, complaint


def is_better(side, price, other):
    return price > other if side == BUY else price < other


def traded(ledger, side):
    """The step's executions on one side, counted by series, price and size."""
    reports = [report for report, _, _ in ledger.fills if report[54] == side]
    return Counter((report.series, report.number(31), int(report[32])) for report in reports)


# Requests and reports


@check
def every_request_is_answered_unless_its_id_is_repeated(step, ledger):
    request = step.request
    if request is None or request[35] not in ("D", "F", "G", "S", "i", "Z"):
        return
    answers = [message for message in step.messages if message.session == request.session]
    if bool(answers) == (ledger.client_ids[request.session, request[11]] > 1):
        yield f"{request} got {answers}"


@check
def an_ack_restates_the_request(step, ledger):
    for report, _, _ in ledger.changes:
        if report[150] in ("0", "5"):
            tags = (11, 41, *SERIES_TAGS, 38, 40, 44, 54, 111, 204)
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


# Trades


@check
def contracts_bought_equal_contracts_sold(step, ledger):
    if traded(ledger, BUY) != traded(ledger, SELL):
        yield f"bought {traded(ledger, BUY)}, sold {traded(ledger, SELL)}"


@check
def no_fill_breaks_a_limit(step, ledger):
    for report, _, after in ledger.fills:
        if after.limit is not None and is_better(after.side, report.number(31), after.limit):
            yield f"{report} breaks {after.limit}"


@check
def immediate_orders_never_rest(step, ledger):
    for report, _, _ in ledger.changes:
        if report[59] in ("3", "4") and report[37] in ledger.open:
            yield report


@check
def all_or_none_orders_never_fill_in_part(step, ledger):
    for report, _, after in ledger.changes:
        if (report[18] == "G" or report[59] == "4") and not after.leaves and 0 < after.filled < after.size:
            yield report


def _passed_over(ledger):
    """Each fill of resting interest, with what still rests on its side of the series."""
    for report, _, after in ledger.fills:
        if report[9730] in _RESTING:
            for other in ledger.open.values():
                if (other.series, other.side) == (after.series, after.side):
                    yield report, other


@check
def better_prices_trade_first(step, ledger):
    for report, other in _passed_over(ledger):
        if is_better(other.side, other.limit, report.number(31)):
            yield f"{report} passed over {other}"


@check
def priority_customers_trade_first(step, ledger):
    for report, other in _passed_over(ledger):
        all_shown_customer = other.terms and other.terms[204] == "0" and not other.terms[111]
        if all_shown_customer and report[204] != "0" and other.limit == report.number(31):
            yield f"{report} passed over {other}"


# The book and its copies


@check
def the_book_is_never_locked_or_crossed(step, ledger):
    for (series, side), bids in step.books.items():
        offers = step.books[series, SELL]
        if side == BUY and bids and offers and bids[0][0] >= offers[0][0]:
            yield f"{series} is {bids[0]} to {offers[0]}"


def _shown_range(interest):
    """No report says how much of a Reserve Order shows now, so it has bounds."""
    terms = interest.terms
    if terms is None or not terms[111]:
        return interest.leaves, interest.leaves
    return 1, min(interest.leaves, int(terms[111]) + int(terms[8020] or 0))


@check
def the_displayed_book_equals_the_open_interest(step, ledger):
    least, most = defaultdict(Counter), defaultdict(Counter)
    for interest in ledger.open.values():
        low, high = _shown_range(interest)
        least[interest.series, interest.side][interest.limit] += low
        most[interest.series, interest.side][interest.limit] += high
    for key, rows in step.books.items():
        in_order = [price for price, _ in rows] == sorted(least[key], reverse=key[1] == BUY)
        if not in_order or not all(least[key][price] <= size <= most[key][price] for price, size in rows):
            yield f"{key} shows {rows}; the reports give from {least[key]} to {most[key]}"


@check
def market_data_equals_the_book(step, ledger):
    for request, levels in ledger.subscriptions.values():
        for key, rows in step.books.items():
            if levels.get(key) != dict(rows[: int(request[264]) or None]):
                yield f"{request[262]} has {levels.get(key)} for {key}, which is {rows}"


@check
def market_data_prints_each_trade_once(step, ledger):
    for key, (request, _) in ledger.subscriptions.items():
        updates = [m for m in step.messages if m[35] == "X" and (m.session, m[262]) == key]
        entries = [entry for update in updates for entry in update.entries(279) if entry[269] == "2"]
        prints = Counter((entry.series, entry.number(270), int(entry[271])) for entry in entries)
        if prints != (traded(ledger, BUY) if (269, "2") in request.pairs else Counter()):
            yield f"{key} printed {prints}"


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
