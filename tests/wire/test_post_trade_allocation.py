import pytest

from tests.support.api import post
from tests.support.auctions import picks
from tests.support.corrections import allocation, trade

NO_SERIES = {541: None, 201: None, 202: None}


async def test_an_allocation_is_acknowledged_and_then_busts_and_fills_anew(venue, firm, other):
    await trade(firm, other, buy={1: "ACC", 58: "NOTE"})
    drop = await venue.log_on("DRP1")
    first = {80: 30, 76: 222, 1: "ONE", 58: "X", 77: "C", 204: 0, 439: 333, 440: "SUB"}

    answer, *reports = await firm.ask("J", allocation([first, 70]))

    assert answer.pick(35, 70, 87, 88) == ("P", "AL1", "0", None)
    tags = (20, 19, 17, 11, 32, 76, 1, 58, 77, 204, 439, 440)
    assert picks(reports, *tags) == [
        ("1", "T1B", "T1BX", "B", "100", "AAAA", "ACC", "NOTE", "O", "1", None, None),
        ("0", "T1B", "T1B-1.1", "B", "30", "222", "ONE", "X", "C", "0", "333", "SUB"),
        ("0", "T1B", "T1B-1.2", "B", "70", "111", "ACC", "NOTE", "O", "1", None, None),
    ]
    assert picks(await drop.sync(), *tags) == picks(reports, *tags)
    assert await other.sync() == []


async def test_with_several_fills_the_splits_take_from_each_in_turn(firm, other):
    await other.sell("4@1.05")
    await other.sell("6@1.15")
    await firm.buy("10@1.15", {11: "B"})

    splits = [{80: 5, 1: "A"}, {80: 5, 1: "B"}]
    reports = (await firm.ask("J", allocation(splits, exec_ids=["T2B", "T1B"])))[1:]

    assert picks(reports, 20, 19, 32, 31, 1) == [
        ("1", "T2B", "6", "1.15", None),
        ("0", "T2B", "5", "1.15", "A"),
        ("0", "T2B", "1", "1.15", "B"),
        ("1", "T1B", "4", "1.05", None),
        ("0", "T1B", "4", "1.05", "B"),
    ]


async def test_each_side_allocates_once_and_a_correction_reaches_every_split(api, firm, other):
    await trade(firm, other)
    assert (await firm.ask("J", allocation([10] * 10)))[0][87] == "0"
    assert (await other.ask("J", allocation([40, 60], {11: "S", 54: 2}, ["T1S"])))[0][87] == "0"

    await post(api, "/trades/1/adjust", {"price": "2.85"})

    assert picks(await other.sync(), 20, 19, 32, 76) == [
        (kind, exec_id, size, "111")
        for exec_id, size in (("T1S-2.1", "40"), ("T1S-2.2", "60"))
        for kind in "10"
    ]
    assert len(await firm.sync()) == 20
    for exec_id in ("T1B", "T1B-1.1", "T1B-3.1"):
        assert picks(await firm.ask("J", allocation([100], exec_ids=[exec_id])), 87, 88) == [("1", "7")]


async def test_the_order_goes_by_the_fills_clordid_or_its_latest(firm, other):
    await firm.buy("10@1.00", {11: "B"})
    await other.sell("2@1.00")
    await other.sell("2@1.00")
    await firm.replace("B", 1, "9@1.00", {11: "B2"})
    assert (await firm.ask("J", allocation([2])))[0][87] == "0"
    assert (await firm.ask("J", allocation([2], {11: "B2", 48: "XYZ"}, ["T2B"])))[0][87] == "0"


REFUSALS = {
    "a long account": (allocation([{80: 100, 1: "A" * 11}]), "0"),
    "a market maker with no 440": (allocation([{80: 100, 204: 5}]), "0"),
    "splits that do not add up": (allocation([30, 60], {53: 100}), "1"),
    "part of the fill": (allocation([30]), "1"),
    "an empty split": (allocation([100, 0]), "1"),
    "a negative split": (allocation([101, -1]), "1"),
    "half contracts": (allocation([99.5, 0.5], {53: 100}), "1"),
    "a broker that is no number": (allocation([{80: 100, 76: "ABC"}]), "3"),
    "a long CMTA": (allocation([{80: 100, 439: 123456}]), "3"),
    "an unknown fill": (allocation([100], exec_ids=["T9B"]), "5"),
    "no ExecID of a fill": (allocation([100], exec_ids=["E1"]), "5"),
    "another firm's fill": (allocation([100], {11: "S", 54: 2}, ["T1S"]), "5"),
    "another order": (allocation([100], {11: "NOPE"}), "5"),
    "another side": (allocation([100], {54: 2}), "5"),
    "another series": (allocation([100], {201: 0}), "5"),
    "another underlying": (allocation([100], {55: "NKL", 202: 50}), "5"),
    "stock": (allocation([100], NO_SERIES | {48: "XYZ"}), "5"),
    "a fill named twice": (allocation([200], exec_ids=["T1B", "T1B"]), "5"),
    "no fill": (allocation([100], exec_ids=[]), "5"),
    "no split": (allocation([], {53: 100}), "7"),
    "eleven splits": (allocation([9] * 10 + [10]), "7"),
}


@pytest.mark.parametrize(("fields", "code"), REFUSALS.values(), ids=REFUSALS)
async def test_a_refused_allocation_says_why_and_changes_nothing(venue, firm, other, fields, code):
    await trade(firm, other)
    drop = await venue.log_on("DRP1")
    (answer,) = await firm.ask("J", fields)
    assert answer.pick(35, 70, 87, 88) == ("P", "AL1", "1", code) and answer[58]
    assert await drop.sync() == []
    assert (await firm.ask("J", allocation([100])))[0][87] == "0"


@pytest.mark.parametrize(("before", "after", "status"), [(0, 1, "1"), (0, 2, "1"), (8, 1, "1"), (0, 8, "0")])
async def test_a_customers_fill_never_becomes_a_firms(firm, other, before, after, status):
    await trade(firm, other, buy={204: before})
    assert (await firm.ask("J", allocation([50, {80: 50, 204: after}])))[0][87] == status


async def test_a_busted_fill_cannot_be_allocated(api, firm, other):
    await trade(firm, other)
    await post(api, "/trades/1/bust")
    await firm.sync()
    assert picks(await firm.ask("J", allocation([100])), 87, 88) == [("1", "5")]


@pytest.mark.parametrize(("early_ms", "status"), [(1, "0"), (0, "1")])
async def test_an_allocation_must_come_on_the_day_of_the_trade(venue, firm, other, early_ms, status):
    await trade(firm, other)
    await venue.advance(14 * 3_600_000 - early_ms)
    assert (await firm.ask("J", allocation([100])))[0][87] == status


async def test_a_session_may_have_allocations_turned_off(start_venue):
    venue = await start_venue(sessions={"ORD1": {"allocations": False}})
    firm = await venue.log_on("ORD1")
    await trade(firm, await venue.log_on("ORD2"))
    assert picks(await firm.ask("J", allocation([100])), 35, 87, 88) == [("P", "1", "7")]


@pytest.mark.parametrize(
    ("fields", "answer"), [({71: 2}, "3"), ({70: None}, "j"), ({541: None}, "j"), ({55: "NOPE"}, "j")]
)
async def test_a_malformed_allocation_is_rejected_like_any_message(firm, fields, answer):
    assert picks(await firm.ask("J", allocation([100], fields)), 35) == [(answer,)]
