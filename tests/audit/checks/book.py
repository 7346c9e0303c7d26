"""Trades, the book, and market data."""

from collections import Counter, defaultdict

from tests.audit.auditor import check
from tests.audit.record import BUY, RESTING, SELL, is_better


def traded(ledger, side):
    """The step's executions here on one side, counted by series, price and size."""
    reports = [report for report, _, _ in ledger.fills if report[54] == side and not report[30]]
    return Counter((report.series, report.number(31), int(report[32])) for report in reports)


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
        waits = report[99] and report[37] not in step.places
        if report[59] in ("3", "4") and report[37] in ledger.open and not waits:
            yield report


@check
def all_or_none_orders_never_fill_in_part(step, ledger):
    for report, _, after in ledger.changes:
        if (report[18] == "G" or report[59] == "4") and not after.leaves and 0 < after.filled < after.size:
            yield report


def _passed_over(step, ledger):
    """Each fill of resting interest, with what rested at one price on its side throughout the step."""
    for report, _, after in ledger.fills:
        if report[9730] in RESTING:
            for key, other, place in ledger.resting(step):
                same_side = (other.series, other.side) == (after.series, after.side)
                if same_side and ledger.previous.places.get(key) == place and key not in ledger.entered:
                    yield report, other, place


@check
def better_prices_trade_first(step, ledger):
    for report, other, place in _passed_over(step, ledger):
        if is_better(other.side, place.price, report.number(31)):
            yield f"{report} passed over {other}"


@check
def priority_customers_trade_first(step, ledger):
    for report, other, place in _passed_over(step, ledger):
        all_shown = other.terms and not other.terms[111] and not place.repriced
        if all_shown and other.terms[204] == "0" and report[204] != "0" and place.price == report.number(31):
            yield f"{report} passed over {other}"


# The book and its copies


@check
def the_book_is_never_locked_or_crossed(step, ledger):
    for (series, side), bids in step.books.items():
        offers = step.books[series, SELL]
        if side == BUY and bids and offers and bids[0][0] >= offers[0][0]:
            yield f"{series} is {bids[0]} to {offers[0]}"
        bid, offer = step.best_booked(series, BUY), step.best_booked(series, SELL)
        if side == BUY and bid and offer and bid >= offer:
            yield f"{series} is booked {bid} to {offer}"


@check
def all_open_interest_but_a_waiting_stop_is_booked_within_its_limit(step, ledger):
    for key in step.places.keys() - ledger.open.keys():
        yield f"{key} is booked and is not open"
    for key, interest in ledger.open.items():
        place = step.places.get(key)
        if place is None:
            if interest.stop is None:
                yield f"{interest} is not booked"
        elif interest.limit is not None and is_better(interest.side, place.price, interest.limit):
            yield f"{interest} is booked at {place.price}"


def _shown_range(interest):
    """No report says how much of a Reserve Order shows now, so it has bounds."""
    terms = interest.terms
    if terms is None or not terms[111]:
        return interest.leaves, interest.leaves
    return 1, min(interest.leaves, int(terms[111]) + int(terms[8020] or 0))


@check
def the_displayed_book_equals_the_open_interest(step, ledger):
    least, most = defaultdict(Counter), defaultdict(Counter)
    for _, interest, place in ledger.resting(step):
        low, high = _shown_range(interest)
        if place.shown:
            least[interest.series, interest.side][place.shown] += low
            most[interest.series, interest.side][place.shown] += high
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
