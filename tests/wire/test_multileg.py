"""Complex orders on sockets: each report goes out leg by leg."""

import pytest

from tests.support.api import get, post
from tests.support.auctions import picks
from tests.support.corrections import allocation
from tests.support.multileg import (
    ONE_BY_TWO,
    REVERSED,
    VERTICAL,
    flat,
    order_fields,
    quote_legs,
    send_cross,
    send_order,
)
from tests.support.requests import market_data
from tests.support.wire import SERIES

DAY_MS = 24 * 3600 * 1000


@pytest.fixture
async def maker(venue):
    return await quote_legs(venue)


async def test_legging_is_reported_per_leg_to_the_owner_the_drop_copy_and_the_quote(venue, maker, firm):
    drop, data = await venue.log_on("DRP1"), await venue.log_on("DAT1")
    await data.ask("V", market_data(types="2"))
    reports = await send_order(firm, "B", "5@3.70")
    assert picks(reports, 150, 654, 202, 54, 32, 31, 151, 9730) == [
        ("0", "L1", "95", "1", "0", "0", "5", None),
        ("0", "L2", "100", "2", "0", "0", "5", None),
        ("2", "L1", "95", "1", "5", "6.20", "0", "18"),
        ("2", "L2", "100", "2", "5", "2.50", "0", "18"),
    ]
    assert set(picks(reports, 11, 37, 167, 442, 44)) == {("B", reports[0][37], "MLEG", "2", "3.70")}
    tags = (17, 150, 654, 202, 54, 32, 31, 9730, 167, 44)
    assert picks(await drop.sync(), *tags) == picks(reports, *tags)
    assert picks(await maker.sync(), 202, 32, 167, 9730) == [
        ("95", "5", "OPT", "19"),
        ("100", "5", "OPT", "19"),
    ]
    assert picks(await data.sync(), 270, 271) == [("2.50", "5")]


async def test_each_order_has_the_net_price_of_its_own_legs(maker, firm, other):
    await send_order(other, "S", "5@-3.70", REVERSED[::-1])
    reports = await send_order(firm, "B", "5@3.75")
    assert picks(reports[2:], 654, 31, 44, 9730) == [
        ("L1", "6.20", "3.75", "13"),
        ("L2", "2.50", "3.75", "13"),
    ]
    assert picks(await other.sync(), 654, 54, 31, 44, 9730) == [
        ("L2", "2", "6.20", "-3.70", "12"),
        ("L1", "1", "2.50", "-3.70", "12"),
    ]


async def test_quantities_are_the_legs_through_a_fill_a_replace_and_a_cancel(maker, firm):
    await send_order(firm, "B", "8@1.20", ONE_BY_TWO)
    replaced = await send_order(firm, "R", "7@1.20", ONE_BY_TWO[::-1], {41: "B"}, kind="AC")
    assert picks(replaced, 150, 11, 41, 202, 38, 14, 151, 6) == [
        ("5", "R", "B", "100", "14", "10", "4", "2.50"),
        ("5", "R", "B", "95", "7", "5", "2", "6.20"),
    ]
    assert picks(await firm.cancel("R"), 150, 38, 14, 151, 6) == [
        ("4", "14", "10", "0", "2.50"),
        ("4", "7", "5", "0", "6.20"),
    ]
    assert picks(await firm.cancel("R"), 35, 58) == [("9", "TARGET CANCELLED")]


async def test_a_replace_of_the_wrong_kind_gets_one_refusal_and_changes_nothing(firm):
    await send_order(firm, "B", "5@3.50")
    await firm.buy("1@1.00", {11: "simple"})
    assert picks(await firm.replace("B", 1, "5@3.50"), 35, 39) == [("9", "0")]
    assert picks(await send_order(firm, "R", "5@3.50", fields={41: "simple"}, kind="AC"), 35, 39) == [
        ("9", "0")
    ]
    assert picks(await firm.cancel("B"), 150) == [("4",)] * 2


@pytest.mark.parametrize(
    ("order", "legs", "text", "sizes"),
    [
        ("5@1.00", ("+2 C95", "-2 C100"), "INVALID LEG RATIO QTY", ["10", "10"]),
        ("5@1.00", ("+1 C95", "-0 C100"), "INVALID LEG RATIO QTY", ["5", "5"]),
        ("5@1.00", ("+1 C95",), "INVALID NUM LEGS", ["5"]),
        ("5@1.00", ("+1 C95", ("-2 C100", {654: "L1"})), "DUPLICATE LEG REF ID", ["5", "10"]),
        ("5@1.00", ("+1 C95", ("-2 C100", {624: 5})), "LEG NOT TRADABLE", ["5", "10"]),
        ("5@-0.01", VERTICAL, "PRICE VIOLATES SPP LIMIT", ["5", "5"]),
        ("5@1.123456789", ONE_BY_TWO, "INVALID LIMIT PRICE", ["5", "10"]),
    ],
)
async def test_a_reject_goes_out_for_each_leg(firm, order, legs, text, sizes):
    reports = await send_order(firm, "B", order, legs)
    assert picks(reports, 150, 58, 442, 541, 38) == [("8", text, "2", None, size) for size in sizes]


async def test_an_unknown_or_incomplete_leg_gets_a_business_reject(firm):
    assert picks(await send_order(firm, "B", "1@1", ("+1 C95", "-1 C96")), 35, 380) == [("j", "2")]
    incomplete = ("+1 C95", ("-1 C100", {611: None}))
    assert picks(await send_order(firm, "B", "1@1", incomplete), 35, 380) == [("j", "5")]
    assert picks(await send_order(firm, "B", "1@1", ()), 35) == [("j",)]


async def test_a_stock_leg_is_reported_as_stock_and_a_bust_takes_it_too(venue, api, maker, firm, other):
    drop = await venue.log_on("DRP1")
    await send_order(other, "B", "2@97.3025", ("+100 stock", "-1 C100"))
    await send_order(firm, "S", "2@-97.3025", (("-100 stock", {624: 5}), "+1 C100"))
    await api.put("/api/v1/underlyings/XYZ/stock", json={"price": "99.9025"})
    fills = [("CS", None, "5", "200", "99.9025"), ("MLEG", "100", "1", "2", "2.60")]
    assert picks(await firm.sync(), 167, 202, 54, 32, 31) == fills
    assert picks((await drop.sync())[2:], 167, 202, 54, 32, 31) == fills
    await post(api, "/trades/2/bust")
    for client in (firm, drop):
        assert picks(await client.sync(), 20, 19, 167) == [("1", "T1S", "CS"), ("1", "T2B", "MLEG")]
    stock = (await get(api, "/trades", series="XYZ"))["trades"]
    assert [(row["size"], row["status"], row["execution"]) for row in stock] == [(200, "nullified", 1)]


async def test_a_complex_pim_has_a_notice_with_its_legs_and_codes_for_each_party(venue, maker, firm):
    reports = await send_cross(firm, "P", "10@-3.50", REVERSED, {9043: 2, 9044: "-3.55"})
    assert picks(reports, 11, 202, 54, 44, 9044, 548, 9370) == [
        ("A", "95", "2", "-3.50", "-3.55", "X", "1"),
        ("A", "100", "1", "-3.50", "-3.55", "X", "1"),
        ("C", "95", "1", "3.50", "3.55", "X", "1"),
        ("C", "100", "2", "3.50", "3.55", "X", "1"),
    ]
    (notice,) = await maker.sync()
    assert notice.pick(35, 55, 54, 27, 44, 9373) == ("6", "XYZ", "1", "10", "-3.50", "P")
    assert [notice.all(tag) for tag in (612, 623, 624)] == [["95", "100"], ["1", "1"], ["2", "1"]]
    await send_order(maker, "R", "3@3.60", VERTICAL, {204: 5, 9370: 1, 9373: "P"})
    improved = await send_order(firm, "C2", "10@3.52", VERTICAL, {41: "C"}, kind="AC")
    assert picks(improved, 150) == [("5",)] * 2
    await venue.advance(100)
    assert picks(await maker.sync(), 150, 32, 9730) == [("2", "3", "46")] * 2
    fills = [report for report in await firm.sync() if report[11] == "A"]
    assert picks(fills, 32, 9730) == [("3", "45")] * 2 + [("7", "45")] * 2
    cents = [round(100 * float(report[31])) for report in fills]
    assert (cents[0] - cents[1], cents[2] - cents[3]) == (360, 352)


@pytest.mark.parametrize(
    ("kind", "fields", "code"), [("F", {}, "43"), ("S", {59: 4}, "47"), ("Q", {59: 3}, "49"), ("C", {}, "50")]
)
async def test_each_other_paired_order_has_its_code(venue, maker, firm, kind, fields, code):
    reports = await send_cross(firm, kind, "1000@3.55", VERTICAL, fields, contra=int(kind != "C"))
    await venue.advance(100)
    assert picks((reports + await firm.sync())[4:], 150, 32, 9730) == [("2", "1000", code)] * 4
    assert len(await maker.sync()) == (kind in "FS")


@pytest.mark.parametrize(
    ("change", "text"), [({9624: 5}, "LEG NOT TRADABLE"), ({654: "eleven long"}, "INVALID FIELD VALUE")]
)
async def test_a_refused_cross_rejects_each_leg_of_each_side(firm, change, text):
    reports = await send_cross(firm, "P", "5@1.00", (("+1 C95", change | {9564: "C"}), "-2 C100"))
    assert picks(reports, 11, 38, 44, 77) == [
        ("A", "5", "1.00", "O"),
        ("A", "10", "1.00", "O"),
        ("C", "5", "-1.00", "C"),
        ("C", "10", "-1.00", "O"),
    ]
    assert set(picks(reports, 150, 58)) == {("8", text)}


async def test_a_market_order_is_exposed_with_no_price_and_answered_with_9373_e(venue, maker, firm, other):
    await send_order(firm, "B", "2", fields={9202: "A", 59: 3})
    assert picks(await maker.sync(), 35, 27, 44, 9370, 9373) == [("6", "2", None, "1", "E")]
    await send_order(other, "R", "2@-3.60", REVERSED, {9370: 1, 9373: "E"})
    await venue.advance(100)
    assert picks(await firm.sync(), 150, 9730) == [("2", "13")] * 2
    assert picks(await other.sync(), 150, 9730) == [("2", "14")] * 2


async def test_a_simple_order_cannot_ask_for_exposure(firm):
    replies = await firm.buy("50@1.00", {9373: "E"}) + await firm.buy("1@1.00", {9373: "E", 9370: 1})
    assert len(replies) == 2 and all(reply[150] != "0" for reply in replies)


async def test_one_legs_fill_can_be_allocated(maker, firm):
    await send_order(firm, "B", "5@1.20", ONE_BY_TWO)
    answer, *reports = await firm.ask("J", allocation([4, 6], {54: 2}, ["T2S"]))
    assert answer.pick(35, 87) == ("P", "0")
    assert picks(reports, 20, 654, 32) == [("1", "L2", "10"), ("0", "L2", "4"), ("0", "L2", "6")]


async def test_a_disconnect_cancels_each_leg(venue, api):
    client = await venue.log_on("ORD4")
    await send_order(client, "B", "5@3.50")
    await venue.disconnect(client)
    log = (await get(api, "/sessions/ORD4/messages"))["messages"]
    assert sum("\x01150=4\x01" in row["raw"] for row in log) == 2
    assert (await get(api, "/strategies"))["strategies"] == []


async def test_each_leg_is_restated_on_the_next_day_with_its_own_figures(start_venue):
    venue = await start_venue(market={"start": "schedule"})
    primary, firm = await venue.log_on("QPM1"), await venue.log_on("ORD1")
    await primary.quote("10@6.00", "10@6.20", SERIES | {202: "95"})
    await primary.quote("10@2.50", "10@2.60")
    await venue.advance(1000)
    await firm.ask("AB", flat(order_fields("B", "8@1.20", ONE_BY_TWO, {59: 1})))
    await venue.advance(DAY_MS)
    firm = await venue.log_on("ORD1")
    assert picks(await firm.sync(), 150, 38, 14, 151, 6, 424) == [
        ("D", "8", "5", "3", "6.20", "3"),
        ("D", "16", "10", "6", "2.50", "6"),
    ]
