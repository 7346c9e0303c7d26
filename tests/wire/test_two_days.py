"""The schedule, as FIX clients see it."""

import pytest

from tests.support.api import get, set_state
from tests.support.opening import ms_until, on_schedule
from tests.support.replies import outline, rows
from tests.support.venues import CALL

GTC = {59: 1}
END_OF_DAY = "5 End of day. The next Logon has MsgSeqNum 1"


@pytest.fixture
async def venue(start_venue):
    return await start_venue(**on_schedule("2027-06-14 06:00"))


async def go_to(venue, moment):
    await venue.advance(ms_until(f"2027-06-{moment}", venue.server.engine.clock.now()))


async def quote_and_open(venue, day):
    await go_to(venue, f"{day} 09:25")
    maker = await venue.log_on("QPM1")
    await maker.quote("10@1.00", "10@1.10")
    await go_to(venue, f"{day} 09:31")
    return maker


async def end_day(venue, day, *clients):
    """The clients answer the venue's Logout, as an engine does."""
    for client in clients:
        await client.sync()
    await go_to(venue, f"{day} 17:15")
    for client in clients:
        assert rows([await client.receive()], 35, 58) == [END_OF_DAY]
        client.send("5")
        assert await client.receive() is None
        await venue.disconnect(client)


async def test_two_whole_days(venue, api):
    firm, drop = await venue.log_on("ORD1"), await venue.log_on("DRP1")
    careful = await venue.log_on("ORD4")  # it has cancel on disconnect
    assert rows(await firm.buy("1@1.00"), 150, 103, 58) == ["8 2 NOT OPEN FOR TRADING"]

    await go_to(venue, "14 07:00")
    await firm.buy("10@1.04", GTC | {11: "GTC", 204: 0})
    await firm.buy("2@0.90", {11: "DAY"})
    await firm.buy("2@0.80", {11: "GTD", 59: 6, 432: "20270615"})
    await careful.sell("4@1.04")
    await careful.sell("5@1.07", GTC | {11: "KEPT"})
    maker = await quote_and_open(venue, 14)
    assert rows(await firm.sync(), 11, 32, 31, 9730) == ["GTC 4 1.04 6"]
    await drop.sync(), await maker.sync()

    await go_to(venue, "14 16:00")
    assert rows(await firm.sync(), 11, 150, 39, 20, 151, 60) == ["DAY 3 3 3 0 20270614-20:00:00.000"]
    assert rows(await drop.sync(), 11, 150, 39, 20) == ["DAY 4 4 0"]
    assert rows(await maker.sync(), 326, 297).count("18 -") == 10
    await end_day(venue, 14, firm, drop, careful, maker)

    await go_to(venue, "15 08:00")
    firm = await venue.log_on("ORD1")
    restated = await firm.sync()
    assert firm.logon[34] == "1"
    assert rows(restated, 34, 11, 150, 39, 378, 38, 14, 151, 6, 424, 425, 426) == [
        "2 GTC D 1 1 10 4 6 1.04 6 0 0",
        "3 GTD D 0 1 2 0 2 0 2 0 0",
    ]
    assert (await get(api, f"/series/{CALL}"))["previous_close"] == "1.04"
    assert await firm.buy("1@0.50", {11: "GTC"}) == []  # still in use, so ignored
    assert outline(await firm.buy("5@1.08", {11: "DAY"})) == ["accepted"]
    maker = await quote_and_open(venue, 15)
    assert rows(await firm.sync(), 11, 32, 31) == ["DAY 5 1.07"]  # 1.075, rounded toward 1.04

    other = await venue.log_on("ORD2")
    await firm.buy("6@1.04", {11: "LATER", 204: 0})
    await other.sell("1@1.04")
    assert rows(await firm.sync(), 11, 32, 14, 151, 424, 425, 426) == ["GTC 1 5 5 6 1 1.04"]
    assert outline(await firm.cancel("GTC")) == ["cancelled"]

    # ORD4 was away all morning. Its reports wait behind the Logon reply, to be asked for.
    careful = await venue.log_on("ORD4")
    assert careful.logon[34] == "3"
    missed = await careful.ask("2", {7: 1, 16: 2})
    assert rows(missed, 34, 43, 11, 150, 151) == ["1 Y KEPT D 5", "2 Y KEPT 2 0"]

    await go_to(venue, "15 16:00")
    assert rows(await firm.sync(), 11, 150) == ["GTD 3", "LATER 3"]
    await end_day(venue, 15, firm, other, careful, maker)
    await go_to(venue, "16 08:00")
    assert await (await venue.log_on("ORD1")).sync() == []


async def test_a_client_that_was_away_for_days_is_told_once_and_one_that_is_there_at_0700(venue):
    await go_to(venue, "14 08:00")
    firm, other = await venue.log_on("ORD1"), await venue.log_on("ORD2")
    await firm.buy("1@0.90", GTC)
    await other.buy("1@0.80", GTC)
    await end_day(venue, 14, firm, other)
    await go_to(venue, "17 06:00")
    other = await venue.log_on("ORD2")
    assert await other.sync() == []

    await go_to(venue, "17 07:00")

    firm = await venue.log_on("ORD1")
    assert rows(await firm.sync() + await other.sync(), 150, 60) == ["D 20270617-11:00:00.000"] * 2


async def test_yesterdays_sequence_number_is_a_gap_and_not_a_second_order(venue):
    await go_to(venue, "14 08:00")
    firm = await venue.log_on("ORD1")
    await firm.buy("1@0.90")
    await venue.disconnect(firm)
    await go_to(venue, "15 08:00")
    firm = await venue.log_on("ORD1", next_out=firm.next_out)
    assert rows([firm.logon, await firm.receive()], 35, 34, 7) == ["A 1 -", "2 2 1"]


async def test_a_resend_never_reaches_into_yesterday(venue):
    await go_to(venue, "14 08:00")
    firm = await venue.log_on("ORD1")
    await firm.buy("1@0.90", GTC | {11: "OLD"})
    await end_day(venue, 14, firm)
    await go_to(venue, "15 08:00")
    firm = await venue.log_on("ORD1")
    await firm.sync()
    assert rows(await firm.ask("2", {7: 2, 16: 2}), 34, 11, 150) == ["2 OLD D"]


async def test_a_jump_over_the_night_while_logged_on_loses_no_order_and_no_restatement(venue, api):
    await go_to(venue, "14 08:00")
    careful = await venue.log_on("ORD4")
    await careful.buy("1@0.90", GTC | {11: "KEPT"})
    await set_state(api, "halted")

    await go_to(venue, "15 08:00")

    assert rows([await careful.receive()], 35, 58) == [END_OF_DAY]
    await venue.disconnect(careful)
    careful = await venue.log_on("ORD4")
    assert rows([careful.logon, *await careful.sync()], 34, 11, 150) == ["1 - -", "2 KEPT D"]
    await venue.disconnect(careful)
    assert (await get(api, f"/series/{CALL}"))["bids"] == []
