"""Each message of the dialect through QuickFIX. A list of dicts is a repeating group."""

from decimal import Decimal
from itertools import count

from tests.support.wire import SERIES, utc_now

BUY, SELL = 1, 2
PUT = SERIES | {201: "0"}
_ids = count(1)


def order(side, terms, fields=None):
    size, _, price = terms.partition("@")
    kind = {40: 2, 44: price} if price else {40: 1}
    usual = {11: f"C{next(_ids)}", **SERIES, 54: side, 38: size, **kind, 77: "O", 204: 1, 60: utc_now()}
    return usual | (fields or {})


def cancel(client_id):
    return {11: f"C{next(_ids)}", 41: client_id, 60: utc_now()}


def sides(bid, ask):
    (bid_size, bid), (ask_size, ask) = bid.split("@"), ask.split("@")
    return {132: bid, 133: ask, 134: bid_size, 135: ask_size}


def quote(client, name, bid, ask):
    answer = client.request(name, "S", {117: f"Q{next(_ids)}", **SERIES, **sides(bid, ask)})
    assert pick(answer, 35, 297) == [("b", "0")]


def pick(messages, *tags):
    return [tuple(message.get(tag) for tag in tags) for message in messages]


def prices(texts):
    return [Decimal(text) for text in (texts.split() if isinstance(texts, str) else texts)]


def watch(kind, series=SERIES):
    types = [{269: 0}, {269: 1}, {269: 2}]
    return {262: f"M{next(_ids)}", 263: kind, 264: 0, 265: 1, 267: types, 146: [series]}


def test_an_order_trades_against_three_makers_and_is_copied(client):
    for name, size in (("QPM1", 20), ("QCM1", 50), ("QCM2", 30)):
        quote(client, name, "10@1.00", f"{size}@1.10")
    reports = client.request("ORD1", "D", order(BUY, "20@1.10"))
    # 40% to the primary maker. The other 12 go 50:30, and 7.5 rounds up.
    assert pick(reports, 150, 32, 151) == [
        ("0", "0", "20"),
        ("1", "8", "12"),
        ("1", "8", "4"),
        ("2", "4", "0"),
    ]
    for name, size in (("QPM1", "8"), ("QCM1", "8"), ("QCM2", "4")):
        assert pick(client.drain(name), 35, 54, 32) == [("8", "2", size)]
    copies = client.drain("DRP1")
    assert pick(copies, 17, 11, 150, 31, 32) == pick(reports, 17, 11, 150, 31, 32)
    assert set(pick(copies, 50, 57)) == {("INET", "AAAA")}


def test_replace_cancel_and_cancel_reject(client):
    extras = {
        59: 6,
        432: "20270105",
        111: 4,
        1083: 1,
        8020: 2,
        1: "ACC",
        58: "NOTE",
        76: 12,
        439: 34,
        440: "SUB",
    }
    first = order(BUY, "10@0.90", extras)
    second = order(BUY, "8@0.95", extras | {41: first[11]})
    assert pick(client.request("ORD1", "D", first), 150, 151) == [("0", "10")]
    assert pick(client.request("ORD1", "G", second), 150, 41, 151) == [("5", first[11], "8")]
    assert pick(client.request("ORD1", "F", cancel(second[11])), 150, 151) == [("4", "0")]
    assert pick(client.request("ORD1", "F", cancel(second[11])), 35, 434, 39) == [("9", "1", "4")]
    assert pick(client.request("ORD1", "F", cancel("NOSUCH")), 35, 37, 102) == [("9", "Unknown", "1")]
    assert pick(client.drain("DRP1"), 150) == [("0",), ("5",), ("4",)]


def test_market_and_immediate_orders(client):
    quote(client, "QPM1", "10@1.00", "10@1.10")
    assert pick(client.request("ORD1", "D", order(SELL, "2")), 150, 32) == [("0", "0"), ("2", "2")]
    partly = client.request("ORD1", "D", order(SELL, "9@1.00", {59: 3}))
    assert pick(partly, 150, 14) == [("0", "0"), ("1", "8"), ("4", "8")]
    assert pick(client.request("ORD1", "D", order(BUY, "11@1.10", {59: 4})), 150, 14) == [
        ("0", "0"),
        ("4", "0"),
    ]


def test_rejects(client):
    assert pick(client.request("ORD1", "D", order(BUY, "1@1.001")), 150, 103) == [("8", "0")]
    assert pick(client.request("ORD1", "D", order(BUY, "0@1.00")), 150, 103) == [("8", "13")]
    assert pick(client.request("ORD1", "D", order(BUY, "1")), 150, 103) == [("8", "16")]
    assert pick(client.request("ORD1", "D", order(BUY, "1@1.00", {55: "NOPE"})), 35, 380) == [("j", "2")]
    assert pick(client.request("DAT1", "D", order(BUY, "1@1.00")), 35, 380) == [("j", "3")]


def test_missed_fills_come_by_resend(client):
    client.request("ORD1", "D", order(BUY, "3@1.05"))
    client.drain("DRP1")
    client.log_out("ORD1", "DRP1")
    quote_fill = client.request("QPM1", "S", {117: "HIT", **SERIES, **sides("1@1.00", "3@1.05")})
    assert ("8", "HIT", "3") in pick(quote_fill, 35, 117, 32)
    client.log_on("ORD1", "DRP1")
    for name in ("ORD1", "DRP1"):
        assert pick([client.receive(name)], 43, 150, 32) == [("Y", "2", "3")]
        assert client.drain(name) == []


def test_mass_quote_and_quote_cancel(client):
    entries = [
        {299: "CALL", **SERIES, **sides("5@1.00", "6@1.10")},
        {299: "PUT", **PUT, **sides("7@2.00", "8@2.10")},
        {299: "CROSSED", **SERIES, 202: 95, **sides("1@6.00", "1@5.00")},
    ]
    answer = client.request("QPM1", "i", {117: "MASS", 296: [{302: 1, 311: "XYZ", 295: entries}]})
    assert pick(answer, 35, 297, 299, 368) == [("b", "0", "CROSSED", "7")]

    def book_sizes():
        quoted = watch(0) | {267: [{269: 0}, {269: 1}], 146: [SERIES, PUT]}
        return [book.get(271) for book in client.request("DAT1", "V", quoted)]

    assert book_sizes() == [["5", "6"], ["7", "8"]]
    assert pick(client.request("QPM1", "Z", {117: "ONE", 298: 1, 295: [SERIES]}), 297) == [("0",)]
    assert book_sizes() == [None, ["7", "8"]]
    assert pick(client.request("QPM1", "Z", {117: "CLASS", 298: 3, 295: [{55: "XYZ"}]}), 297) == [("0",)]
    assert book_sizes() == [None, None]
    unknown = {117: "BAD", **SERIES, 202: 1, **sides("1@1.00", "1@1.10")}
    assert pick(client.request("QPM1", "S", unknown), 297, 300) == [("5", "1")]


def test_market_data_snapshot_and_updates(client):
    quote(client, "QPM1", "10@1.00", "20@1.10")
    subscription = watch(1)
    [snapshot] = client.request("DAT1", "V", subscription)
    assert (snapshot[269][:2], snapshot[271][:2]) == (["0", "1"], ["10", "20"])
    assert prices(snapshot[270][:2]) == prices("1.00 1.10")
    client.request("ORD2", "D", order(BUY, "5@1.10"))
    assert pick(client.drain("DAT1"), 35, 279, 269, 271) == [("X", "0", "2", "5"), ("X", "1", "1", "15")]
    client.request("QPM1", "Z", {117: "ALL", 298: 4})
    assert pick(client.drain("DAT1"), 279, 269) == [(["2", "2"], ["0", "1"])]
    assert client.request("DAT1", "V", {262: subscription[262], 263: 2}) == []
    assert pick(client.request("DAT1", "V", watch(0, {55: "NOPE"})), 35, 281) == [("Y", "0")]


def test_series_list(client):
    listed = client.request("DAT1", "c", {320: "LIST", 321: 3, 55: "NKL"})
    assert sorted((series[201], Decimal(series[202])) for series in listed) == [
        (kind, strike) for kind in "01" for strike in prices("47.5 50")
    ]
    assert pick(client.request("DAT1", "c", {320: "NONE", 321: 3, 55: "NOPE"}), 323, 393) == [("6", "0")]


def test_kill_switch(client):
    """It leaves ORD3's firm blocked, so no other test here uses that session."""

    def kill(firm):
        return {1770: f"K{next(_ids)}", 1772: [{1324: "D", 1671: [{1691: firm, 1693: 59}]}]}

    assert pick(client.request("ORD3", "UDA", kill("AAAA")), 35, 1882, 1883) == [("UDB", "2", "2")]
    client.request("ORD3", "D", order(BUY, "1@0.50"))
    answers = pick(client.request("ORD3", "UDA", kill("RATE")), 35, 1882, 1691, 150)
    assert sorted(answers) == [
        ("8", None, None, "4"),
        ("UDB", "0", "RATE", None),
        ("UDC", None, "RATE", None),
    ]
    assert pick(client.request("ORD3", "D", order(BUY, "1@0.50")), 150) == [("8",)]
