"""Cancels and replaces."""

import pytest

from tests.support.replies import outline, rows

CANCEL_REJECT = (35, 37, 11, 41, 39, 434, 102, 58)


async def test_one_order_id_runs_through_a_replace_chain(venue, firm, other, book):
    reports = await firm.buy("10@1.00", {11: "A"})
    reports += await firm.replace("A", 1, "12@1.01", {11: "B"})
    await other.sell("4@1.01")
    reports += await firm.replace("B", 1, "9@1.01", {11: "C"})
    reports += await firm.cancel("C", {11: "D"})

    assert rows(reports, 37, 11, 41, 150, 39, 38, 44, 14, 151) == [
        "1 A - 0 0 10 1.00 0 10",
        "1 B A 5 5 12 1.01 0 12",
        "1 B - 1 1 12 1.01 4 8",
        "1 C B 5 1 9 1.01 4 5",
        "1 D C 4 4 9 1.01 4 0",
    ]
    assert await book(venue) == ([], [])


@pytest.mark.parametrize(("order", "first"), [("4@1.00", "A2"), ("5@1.00", "A2"), ("6@1.00", "B")])
async def test_a_larger_size_loses_time_priority(firm, other, order, first):
    for name in "AB":
        await firm.buy("5@1.00", {11: name, 204: 0})
    await firm.replace("A", 1, order, {11: "A2", 204: 0})
    await other.sell("1@1.00")
    assert rows(await firm.sync(), 11) == [first]


async def test_a_replace_inherits_some_fields_and_loses_others(firm):
    await firm.buy("5@1.00", {11: "A", 1: "ACCT", 58: "note", 59: 1, 76: 123, 439: 456, 440: "SUB"})
    assert rows(await firm.replace("A", 1, "5@1.01"), 1, 58, 59, 76, 440, 439) == ["ACCT note 1 123 SUB -"]


async def test_a_replace_can_trade_and_can_make_the_order_ioc(firm, other):
    await other.sell("2@1.10")
    await firm.buy("5@1.00", {11: "A"})
    reports = await firm.replace("A", 1, "5@1.10", {59: 3})
    assert outline(reports) == ["replaced", "2@1.10", "cancelled: IOC REMAINDER CANCELLED"]


async def test_a_replace_below_what_has_filled_cancels_under_the_original_id(firm, other):
    await other.sell("4@1.00")
    await firm.buy("10@1.00", {11: "A"})
    assert rows(await firm.replace("A", 1, "3@1.00"), 150, 11, 41, 14, 151) == ["4 A A 4 0"]


@pytest.mark.parametrize(
    ("fields", "text"),
    [
        ({54: 2}, "CANCEL BUY SELL MISMATCH"),
        ({202: 105}, "DON'T REPLACE SYMBOL"),
        ({55: "NKL", 202: 50}, "DON'T REPLACE SYMBOL"),
        ({204: 0}, "CANCEL ORIGIN MISMATCH"),
        ({59: 4}, "CANCEL TIF MISMATCH"),
        ({59: 3, 18: "G"}, "BROKER OPTION"),
        ({38: 0}, "INVALID VOLUME"),
    ],
)
async def test_a_change_that_no_replace_may_make_leaves_the_original(venue, firm, book, fields, text):
    await firm.buy("5@1.00", {11: "A"})
    replies = await firm.replace("A", 1, "6@1.00", {11: "B"} | fields)
    assert rows(replies, *CANCEL_REJECT) == [f"9 1 B A 0 2 2 {text}"]
    assert await book(venue) == (["5@1.00"], [])


async def test_a_replacement_that_fails_an_order_check_takes_the_original_with_it(firm):
    await firm.buy("5@1.00", {11: "A"})
    replies = await firm.replace("A", 1, "5@1.005", {11: "B"})
    assert rows(replies, 35, 11, 41, 58) == ["9 B A INVALID LIMIT PRICE", "8 A A REPLACE REJECTED"]


@pytest.mark.parametrize("response_to", [1, 2])
@pytest.mark.parametrize(
    ("target", "expected"),
    [
        ("NOBODY", "Unknown X NOBODY 8 {} 1 TARGET NOT FOUND"),
        ("FILLED", "1 X FILLED 2 {} 0 TARGET FILLED"),
        ("GONE", "3 X GONE 4 {} 2 TARGET CANCELLED"),
        ("BAD", "4 X BAD 8 {} 2 TARGET NOT OPEN"),
        ("STALE", "Unknown X STALE 8 {} 1 TARGET NOT FOUND"),
    ],
)
async def test_an_order_that_is_not_open_cannot_be_changed(firm, other, response_to, target, expected):
    await firm.buy("1@1.00", {11: "FILLED"})
    await other.sell("1@1.00")
    await firm.buy("1@1.00", {11: "GONE", 59: 3})
    await firm.buy("1@1.001", {11: "BAD"})
    await firm.buy("1@1.00", {11: "STALE"})
    await firm.replace("STALE", 1, "2@1.00")
    change = (
        firm.cancel(target, {11: "X"}) if response_to == 1 else firm.replace(target, 1, "3@1.00", {11: "X"})
    )
    assert rows(await change, *CANCEL_REJECT) == [f"9 {expected.format(response_to)}"]


async def test_a_cancel_states_the_orders_whole_series_or_none_of_it(firm):
    await firm.buy("5@1.00", {11: "A"})
    series = {55: "XYZ", 541: "20271217", 201: 1, 202: 100}
    assert outline(await firm.cancel("A", series | {201: 0})) == ["refused: CANCEL SYMBOL MISMATCH"]
    assert rows(await firm.cancel("A", {55: "XYZ"}), 35, 380) == ["j 5"]
    assert outline(await firm.cancel("A", series | {54: 2})) == ["cancelled"]


@pytest.mark.parametrize("stranger", ["ORD1", "ORD4"], ids=["another firm", "the same firm"])
async def test_no_other_session_can_touch_an_order(venue, other, book, stranger):
    await other.buy("5@1.00", {11: "A"})
    client = await venue.log_on(stranger)
    replies = await client.cancel("A", {37: 1}) + await client.replace("A", 1, "1@1.00", {37: 1})
    assert rows(replies, 35, 37, 102) == ["9 Unknown 1"] * 2
    assert (await other.sync(), await book(venue)) == ([], (["5@1.00"], []))


async def test_on_a_shared_session_an_order_is_its_own_firms(start_venue):
    bureau = await (await start_venue(sessions={"ORD1": {"other_firms": ["BBBB"]}})).log_on()
    await bureau.buy("5@1.00", {11: "A", 50: "BBBB"})
    assert rows(await bureau.cancel("A"), 35, 37, 102) == ["9 Unknown 1"]
    assert outline(await bureau.cancel("A", {50: "BBBB"})) == ["cancelled"]
