"""The tags of each kind of report. The lists are the specification's, not the dialect's own declaration."""

import pytest

from tests.support.api import api_client, away, set_away
from tests.support.replies import outline, rows

REQUIRED = {6, 14, 17, 20, 31, 32, 37, 38, 39, 54, 55, 60, 77, 150, 151, 167, 201, 202, 204, 541}
OPTIONAL = {1, 11, 18, 19, 30, 40, 41, 44, 58, 59, 76, 99, 103, 111, 432, 439, 440, 1083, 8020, 9730}
ENVELOPE = {8, 9, 35, 34, 49, 52, 56, 10}
DROP_ONLY = {50, 57, 117, 847, 5333, 9176, 9404, 9439}


def tags(message):
    numbers = [tag for tag, _ in message.pairs]
    assert len(numbers) == len(set(numbers)), message
    return set(numbers) - ENVELOPE


async def test_every_kind_of_report_has_the_required_tags_and_no_stranger(start_venue):
    venue = await start_venue(sessions={"ORD1": {"pending_reports": True}})
    firm, drop, maker = [await venue.log_on(name) for name in ("ORD1", "DRP1", "QPM1")]
    await maker.quote(ask="8@1.10")
    await set_away(api_client(venue), away(ask="1@1.15"))
    clearing = {1: "ACCT", 58: "note", 76: "123", 439: "456", 440: "SUB", 79: "PM1", 207: "J", 21: 1}
    reports = await firm.buy("20@1.00", {11: "A", 59: 6, 432: "20270105", 111: 5, 8020: 2} | clearing)
    reports += await firm.replace("A", 1, "10@1.10", {11: "B", 432: "20270105"})
    reports += await firm.cancel("B")
    reports += await firm.buy("1@1.00", {59: 3, 18: "G"})
    reports += await firm.buy("1", {40: 3, 99: "2.00"})
    reports += await firm.buy("1@1.15", {847: "FIND"})
    await venue.advance(200)
    reports += await firm.buy("1@1.001") + await firm.buy("1.5@1.00")

    assert " ".join(rows(reports, 150)) == "0 E 5 1 6 4 0 4 0 0 2 8 8"
    for report in reports:
        required = REQUIRED - {541} if report[150] == "8" else REQUIRED
        assert required | {11} <= tags(report) <= required | OPTIONAL, report
        is_fill = report[150] in "12"
        assert (report[9730] is not None, report[32] != "0", report[31] != "0") == (is_fill,) * 3, report
        assert (report[41] is not None) == (report[150] in "456E"), report
    assert len({report[17] for report in reports}) == len(reports)
    copies, [quote_fill] = await drop.sync(), await maker.sync()
    assert " ".join(rows(copies, 150)) == "0 5 1 4 0 4 0 0 2"
    assert all(REQUIRED | {50, 57, 5333} <= tags(copy) <= REQUIRED | OPTIONAL | DROP_ONLY for copy in copies)
    assert REQUIRED | {117, 9730} <= tags(quote_fill) and quote_fill[11] is None


async def test_an_acknowledgement_restates_the_order(firm):
    stated = {1: "ACCT", 58: "note", 59: "1", 76: "123", 77: "C", 204: "4", 439: "456", 440: "SUB"}
    [ack] = await firm.sell("7@3.05", {11: "A"} | stated)
    assert {tag: ack[tag] for tag in stated} == stated
    assert rows([ack], 11, 54, 38, 40, 44, 55, 541, 201, 202, 167) == ["A 2 7 2 3.05 XYZ 20271217 1 100 OPT"]
    assert rows([ack], 49, 56, 20, 39, 14, 151, 6) == ["MCRY ORD1 0 0 0 7 0"]


async def test_fills_add_up_and_name_the_maker_and_the_taker(firm, other):
    await other.sell("1@1.00")
    await other.sell("3@1.10")
    reports = await firm.buy("4@1.10")
    # (1.00 + 3 x 1.10) / 4
    assert rows(reports[1:], 39, 32, 31, 14, 151, 6, 9730) == ["1 1 1.00 1 3 1.00 2", "2 3 1.10 4 0 1.075 2"]
    assert rows(await other.sync(), 39, 32, 31, 9730) == ["2 1 1.00 1", "2 3 1.10 1"]
    assert len({report[37] for report in reports}) == 1


@pytest.mark.parametrize(("stamps", "fraction"), [("milliseconds", "250"), ("nanoseconds", "250000000")])
async def test_transact_time_is_the_venues_clock_in_utc(start_venue, stamps, fraction):
    venue = await start_venue(sessions={"ORD1": {"timestamps": stamps}})
    await venue.advance(250)
    assert rows(await (await venue.log_on()).buy("1@1.00"), 60) == [f"20270104-15:00:00.{fraction}"]


@pytest.mark.parametrize(
    ("fields", "tag", "code"),
    [
        ({54: 7}, 54, 5),
        ({204: 3}, 204, 5),
        ({38: "ten"}, 38, 6),
        ({541: "2027-12"}, 541, 6),
        ({50: "BBBB"}, 50, 5),
    ],
)
async def test_a_malformed_or_unlisted_value_gets_a_session_reject(firm, fields, tag, code):
    assert rows(await firm.buy("1@1.00", fields), 35, 45, 372, 371, 373) == [f"3 2 D {tag} {code}"]


@pytest.mark.parametrize("tag", [11, 38, 40, 54, 55, 60, 77, 201, 202, 204, 541, 44])
async def test_a_missing_field_gets_a_business_reject_that_names_it(firm, tag):
    [reject] = await firm.buy("1@1.00", {11: "A", tag: None})
    assert reject.pick(35, 45, 372, 380, 379) == ("j", "2", "D", "5", None if tag == 11 else "A")
    assert str(tag) in reject[58]


async def test_other_business_rejects_and_an_invalid_type(firm):
    for fields in ({55: "ABC"}, {202: 101}, {541: "20271218"}):
        assert rows(await firm.buy("1@1.00", fields), 35, 380) == ["j 2"]
    for fields in ({40: 4}, {59: 6}, {204: 5}):
        assert rows(await firm.buy("1@1.00", fields), 35, 380) == ["j 5"]
    assert rows(await firm.ask("H", {11: "A"}) + await firm.quote("1@1.00"), 35, 372, 380) == [
        "j H 3",
        "j S 3",
    ]
    assert rows(await firm.ask("??"), 35, 373) == ["3 11"]


@pytest.mark.parametrize(
    ("order", "fields", "expected"),
    [
        ("0@1.00", {}, "13 INVALID VOLUME"),
        ("1000000@1.00", {}, "13 INVALID VOLUME"),
        ("1@0", {}, "0 INVALID LIMIT PRICE"),
        ("1@3.01", {}, "0 INVALID LIMIT PRICE"),
        ("1@1.01", {55: "NKL", 202: 50}, "0 INVALID LIMIT PRICE"),
        ("1@1.00", {40: 1}, "0 INVALID LIMIT PRICE"),
        ("1@1.00", {99: "1.00"}, "0 INVALID STOP PRICE"),
        ("1@1.00", {18: "G"}, "0 AON IS INVALID"),
        ("5@1.00", {111: 5}, "0 INVALID RESERVE ORDER"),
        ("1@1.00", {59: 6, 432: "20270103"}, "0 INVALID EXPIRE DATE"),
        ("1@1.00", {11: "X" * 31}, "0 INVALID CLORDID"),
        ("1@1.00", {439: "123456"}, "0 INVALID CMTA NUMBER"),
        ("1", {}, "16 BUY MKT NO OFFER"),
    ],
)
async def test_a_business_rule_gets_a_rejected_report(venue, firm, book, order, fields, expected):
    assert rows(await firm.buy(order, fields), 35, 150, 39, 151, 103, 58) == [f"8 8 8 0 {expected}"]
    assert await book(venue) == ([], [])


async def test_a_repeated_clordid_is_ignored_in_any_request_but_is_free_on_another_session(
    venue, firm, other, book
):
    await firm.buy("1@1.00", {11: "A"})
    assert await firm.buy("2@1.01", {11: "A"}) == await firm.buy("2@1.01", {11: "A", 97: "Y"}) == []
    assert await firm.cancel("A", {11: "A"}) == await firm.replace("A", 1, "3@1.00", {11: "A"}) == []
    assert outline(await other.buy("4@0.90", {11: "A"})) == ["accepted"]
    assert await book(venue) == (["1@1.00", "4@0.90"], [])
    await firm.cancel("A")
    assert await firm.buy("1@1.00", {11: "A"}) == []
