"""The fields of requests that have repeating groups."""

from tests.support.wire import SERIES

PUT_SERIES = SERIES | {201: "0"}
NICKEL_SERIES = SERIES | {55: "NKL", 202: "50"}


def kill_switch(firm, action="D", role=59):
    return [(1770, "K1"), (1772, 1), (1324, action), (1671, 1), (1691, firm), (1693, role)]


def mass_quote(quote_id, *entries, reentry=False):
    """Each entry is (series, bid, ask), with a side written "10@1.00". They are numbered E1, E2 and so on."""
    sets = {}
    for number, (series, bid, ask) in enumerate(entries, 1):
        sides = zip((134, 132, 135, 133), (*bid.split("@"), *ask.split("@")), strict=True)
        sets.setdefault(series[55], []).append([(299, f"E{number}"), *series.items(), *sides])
    fields = [(117, quote_id), (20001, "Y" if reentry else None), (296, len(sets))]
    for symbol, rows in sets.items():
        fields += [(302, symbol), (311, symbol), (295, len(rows)), *(pair for row in rows for pair in row)]
    return fields


def quote_cancel(kind, target=None):
    return [(117, "Z1"), (298, kind), *([(295, 1), *target.items()] if target else [])]


def market_data(request_id="M1", kind=1, depth=0, types="012", series=SERIES, updates=1):
    entries = [(267, len(types)), *((269, code) for code in types)]
    return [(262, request_id), (263, kind), (264, depth), (265, updates), *entries, (146, 1), *series.items()]
