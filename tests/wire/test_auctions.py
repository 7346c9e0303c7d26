"""Each mechanism, as the sessions see it."""

from datetime import datetime, timedelta

import pytest

from tests.support.api import away, get, set_away
from tests.support.auctions import cross, picks, response
from tests.support.wire import SERIES

MAKER = {204: 5}


def fills(messages):
    return [m.pick(11, 32, 31, 9730) for m in messages if m[150] in ("1", "2")]


@pytest.fixture
async def maker(venue):
    return await venue.log_on("QCM1")


async def test_a_pim_from_its_notice_to_its_last_cancel(venue, api, firm, other, maker, book):
    await set_away(api, away("10@1.00", "10@1.20"))
    acks = await firm.ask("s", cross("P", "50@1.10"))
    assert picks(acks, 150, 11, 54, 548, 9370, 9373) == [
        ("0", "A", "1", "X", "1", "P"),
        ("0", "C", "2", "X", "1", "P"),
    ]
    (notice,) = await maker.sync()
    assert notice.pick(35, 23, 28, 54, 27, 44, 9370, 9373) == ("6", "1", "N", "1", "50", "1.10", "1", "P")
    assert notice.pick(*SERIES) == tuple(SERIES.values())
    assert picks(await other.sell("10@1.08", response("P", fields={11: "R"})), 150, 9370) == [("0", "1")]
    await maker.sell("50@1.10", response("P", fields=MAKER | {11: "M"}))
    assert await book(venue) == ([], [])
    await venue.advance(99)
    assert await firm.sync() == []
    await venue.advance(1)
    reports = await firm.sync()
    assert fills(reports) == [
        ("A", "10", "1.08", "37"),
        ("C", "20", "1.10", "37"),
        ("A", "20", "1.10", "37"),
        ("A", "20", "1.10", "37"),
    ]
    # (10 x 1.08 + 40 x 1.10) / 50
    assert reports[-2].pick(39, 14, 151, 6) == ("2", "50", "0", "1.096")
    assert reports[-1].pick(11, 150, 14, 151, 58, 548) == ("C", "4", "20", "0", "AUCTION ENDED", "X")
    assert fills(await other.sync()) == [("R", "10", "1.08", "38")]
    assert picks(await maker.sync(), 150, 32, 31, 151) == [("1", "20", "1.10", "30"), ("4", "0", "0", "0")]


@pytest.mark.parametrize(
    ("kind", "terms", "offered", "expected", "code"),
    [
        (
            "P",
            {},
            100,
            [("A", "100", "1.09", "37"), ("C", "400", "1.10", "37"), ("A", "400", "1.10", "37")],
            "38",
        ),
        (
            "F",
            {},
            100,
            [("A", "100", "1.09", "35"), ("C", "400", "1.10", "35"), ("A", "400", "1.10", "35")],
            "36",
        ),
        ("S", {59: 4}, 500, [("A", "500", "1.09", "39")], "40"),
        ("S", {59: 3, 18: "G"}, 100, [("C", "500", "1.10", "39"), ("A", "500", "1.10", "39")], None),
        ("B", {59: 3}, 100, [("A", "100", "1.09", "32")], "33"),
    ],
)
@pytest.mark.parametrize("rival", ["response", "order", "quote"])
async def test_each_auction_has_its_liquidity_codes_and_is_copied(
    venue, firm, maker, kind, terms, offered, expected, code, rival
):
    drop, seller = await venue.log_on("DRP1"), await venue.log_on("ORD2") if rival == "order" else maker
    if kind == "B":
        reports = await firm.buy("500@1.10", terms | {11: "A", 9373: "B"})
    else:
        reports = await firm.ask("s", cross(kind, "500@1.10", terms))
    if rival == "quote":
        await seller.quote(ask=f"{offered}@1.09")
    else:
        await seller.sell(f"{offered}@1.09", response(kind, fields=MAKER) if rival == "response" else {})
    await venue.advance(100)
    reports += await firm.sync()
    # A solicitation may not trade through an offer on the book.
    assert fills(reports) == (expected if code or rival == "response" else [])
    assert [fill[3] for fill in fills(await seller.sync())] == ([code] if code else [])
    tags = (17, 11, 150, 32, 31, 151, 548, 9370, 9373, 9730)
    assert picks(await drop.sync(), *tags) == picks(reports, *tags)


@pytest.mark.parametrize(
    ("kind", "terms", "reported", "code"),
    [("C", {}, "C", "42"), ("Q", {59: 3}, "Q", "41"), ("S", {59: 4}, "C", "42")],
)
async def test_a_cross_is_acknowledged_and_filled_at_once_with_no_notice(
    venue, firm, maker, kind, terms, reported, code
):
    drop = await venue.log_on("DRP1")
    reports = await firm.ask("s", cross(kind, "1000@1.10", terms, contra={204: 0}))
    assert picks(reports, 11, 150, 9730) == [
        ("A", "0", None),
        ("C", "0", None),
        ("C", "2", code),
        ("A", "2", code),
    ]
    assert {report[9373] for report in reports} == {reported}
    assert picks(await drop.sync(), 17, 9730) == picks(reports, 17, 9730)
    assert await maker.sync() == []


async def test_a_failed_price_cancels_a_cross_and_rejects_an_auction(api, firm):
    await set_away(api, away("10@1.00", "10@1.05"))
    reports = await firm.ask("s", cross("Q", "1000@1.10"))
    assert picks(reports, 150, 58) == [("0", None)] * 2 + [("4", "CROSS CANCELLED")] * 2
    reports = await firm.ask("s", cross("P", "50@1.10", {548: "Y"}, {11: "D"}, {11: "E"}))
    assert picks(reports, 11, 150, 548, 58) == [(name, "8", "Y", "INVALID AUCTION PRICE") for name in "DE"]
    reports = await firm.ask("s", cross("P", "50@1.10", {548: "Z", 18: "f"}, {11: "F"}, {11: "G"}))
    assert picks(reports, 150, 18) == [("0", "f")] * 2


@pytest.mark.parametrize(
    ("hiding", "shown"),
    [
        (None, ("2", "50", "1.10")),
        ("C", ("2", "50", "1.10")),
        ("I", ("7", "50", "1.10")),
        ("P", ("2", "50", None)),
        ("Q", ("2", "0", "1.10")),
        ("IQ", ("7", "0", "1.10")),
        ("H", ("7", "0", None)),
    ],
)
async def test_a_blocks_notice_leaves_out_what_it_hides_and_goes_to_quote_and_data_sessions(
    venue, firm, other, maker, hiding, shown
):
    data = await venue.log_on("DAT1")
    await firm.sell("50@1.10", {9373: "B", 59: 3, 9203: hiding})
    for listener in (maker, data):
        assert picks(await listener.sync(), 35, 9373, 54, 27, 44) == [("6", "B", *shown)]
    assert await other.sync() == []


async def test_market_data_shows_an_auctions_trades_and_nothing_else_of_it(venue, firm, other):
    data = await venue.log_on("DAT1")
    kinds = [(267, 3), (269, 0), (269, 1), (269, 2)]
    await data.ask("V", [(262, "M"), (263, 1), (264, 0), (265, 1), *kinds, (146, 1), *SERIES.items()])
    await firm.ask("s", cross("P", "50@1.10"))
    await other.sell("10@1.08", response("P"))
    assert picks(await data.sync(), 35) == [("6",)]
    await venue.advance(100)
    updates = await data.sync()
    assert [entry for m in updates for entry in zip(m.all(269), m.all(271), m.all(270), strict=True)] == [
        ("2", "10", "1.08"),
        ("2", "40", "1.10"),
    ]


async def test_a_quote_session_changes_pulls_and_replaces_its_response(firm, maker):
    await firm.ask("s", cross("P", "50@1.10"))
    await maker.sync()
    await maker.sell("10@1.09", response("P", fields=MAKER | {11: "M1"}))
    assert picks(await maker.replace("M1", 2, "20@1.08", MAKER | {11: "M2"}), 150, 9370) == [("5", "1")]
    reports = await maker.sell("5@1.07", response("P", fields=MAKER | {11: "M3"}))
    assert picks(reports, 11, 150, 58) == [("M2", "4", "RESPONSE REPLACED"), ("M3", "0", None)]
    assert picks(await maker.cancel("M3"), 150, 41) == [("4", "M3")]


async def test_a_quote_session_starts_no_auction_and_responds_only_as_a_market_maker(firm, maker):
    assert picks(await maker.ask("s", cross("P", "50@1.10")), 35) == [("j",)]
    assert picks(await maker.buy("50@1.10", {9373: "B", 59: 3, 204: 5}), 35) == [("j",)]
    await firm.ask("s", cross("P", "50@1.10"))
    await maker.sync()
    refused = await maker.sell("10@1.10", response("P", fields={204: 0}))
    assert picks(refused, 150, 58) == [("8", "INVALID AUCTION ORDER")]


async def test_late_and_unknown_responses_are_rejected_with_their_reasons(venue, firm, other):
    await firm.ask("s", cross("F", "50@1.10"))
    for unknown in (response("F", 2), response("P"), response("F", 0), response("F", fields={201: 0})):
        assert picks(await other.sell("1@1.10", unknown), 150, 103, 58) == [("8", "5", "UNKNOWN AUCTION")]
    assert picks(await other.sell("1@1.10", {9370: 1}), 35, 380) == [("j", "5")]
    await venue.advance(100)
    late = await other.sell("1@1.10", response("F"))
    assert picks(late, 150, 103, 58, 9370) == [("8", "4", "AUCTION HAS ENDED", "1")]


@pytest.mark.parametrize(
    "number", ["-1", "9" * 19, "9" * 40, "9" * 5000, "1.0", "x"], ids=lambda text: text[:41]
)
async def test_an_absurd_auction_id_or_share_is_refused(api, firm, number):
    (refused,) = await firm.sell("1@1.10", response("P", number))
    assert refused[35] == "3" or refused[150] == "8"
    refused, *_ = await firm.ask("s", cross("P", "50@1.10", {9204: number}))
    assert refused[35] == "3" or refused[150] == "8"
    assert (await get(api, "/auctions"))["auctions"] == []


async def test_the_contra_improves_with_a_replace_and_a_pim_refuses_a_cancel(venue, firm):
    await firm.ask("s", cross("P", "50@1.10", {9043: 2, 9044: "1.05"}))
    assert picks(await firm.cancel("A"), 35, 39, 58) == [("9", "0", "ORDER IN AUCTION")]
    assert picks(await firm.replace("C", 2, "50@1.09", {9043: 1}), 35, 58) == [("9", "ORDER IN AUCTION")]
    replaced = await firm.replace("C", 2, "50@1.09", {11: "C2", 9043: 2, 9044: "1.05"})
    assert picks(replaced, 150, 44, 548, 9044) == [("5", "1.09", "X", "1.05")]
    await firm.replace("C2", 2, "50@1.08", {11: "C3"})
    await venue.advance(100)
    assert fills(await firm.sync()) == [("C3", "50", "1.08", "37"), ("A", "50", "1.08", "37")]


@pytest.mark.parametrize(("kind", "filled"), [("P", 50), ("F", 0)])
async def test_a_disconnect_ends_a_facilitation_but_not_a_pim(venue, api, kind, filled):
    sender = await venue.log_on("ORD4")
    await sender.ask("s", cross(kind, "50@1.10"))
    await venue.disconnect(sender)
    await venue.advance(100)
    assert (await get(api, "/auctions/1"))["agency"]["filled"] == filled


async def test_on_the_real_clock_no_auction_ends_early(start_venue):
    venue = await start_venue(clock={"mode": "real"})
    firm = await venue.log_on("ORD1")
    times = {}
    for number in range(30):
        firm.send("s", cross("F", "50@1.10", {548: f"X{number}"}, {11: f"A{number}"}, {11: f"C{number}"}))
        # Other work wakes the market while the timers run.
        for report in await firm.buy("1@1.00", {59: 3}):
            times[report[11], report[150]] = report[60]
    while sum(kind == "2" for _, kind in times) < 60:
        report = await firm.receive()
        times[report[11], report[150]] = report[60]
    for number in range(30):
        start, end = (datetime.strptime(times[f"A{number}", kind], "%Y%m%d-%H:%M:%S.%f") for kind in "02")
        assert end - start >= timedelta(milliseconds=100)
