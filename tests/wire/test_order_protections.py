import pytest

from tests.support.api import api_client, away, get, post, reasons_of, set_away
from tests.support.replies import outline, rows
from tests.support.requests import NICKEL_SERIES, kill_switch

BLOCKED = "MARKET WIDE RISK PROTECTION"


async def test_order_price_protection_says_why_in_the_log_and_not_on_the_wire(api, firm, other):
    await other.sell("10@1.10")
    assert outline(await firm.buy("1@1.65")) == ["accepted", "1@1.10"]
    assert outline(await firm.buy("1@1.66")) == ["rejected: LIMIT TOO FAR ABOVE ASK"]

    [reject] = await firm.buy("1@1.80")

    log = (await get(api, "/sessions/ORD1/messages"))["messages"]
    [why] = [row["reason"] for row in log if row["raw"] == reject.raw.decode()]
    assert (why["title"], why["rule"]) == ("Order Price Protection", "Options 3, Section 15(a)(1)(A)")
    assert why["detail"] == "buy at 1.80 is above 1.65 (offer 1.10 plus 50%)"
    assert reject.pick(103, 58) == ("0", "LIMIT TOO FAR ABOVE ASK")


async def test_order_price_protection_meets_a_replace(firm, other):
    await other.buy("10@2.00")
    await firm.sell("1@2.50", {11: "A"})
    replies = await firm.replace("A", 2, "1@0.99")
    assert outline(replies) == ["refused: LIMIT TOO FAR BELOW BID", "cancelled: REPLACE REJECTED"]


async def test_order_price_protection_meets_a_stop_limit_at_election(firm, other):
    await other.sell("10@1.10")
    assert outline(await firm.buy("1@1.80", {40: 4, 99: "1.05"})) == ["accepted"]
    await other.buy("1@1.05")
    assert outline(await firm.sync()) == ["cancelled: LIMIT TOO FAR ABOVE ASK"]


@pytest.mark.parametrize(
    ("bid", "expected"), [("1.00", ["accepted", "1@6.00"]), ("0.99", ["rejected: MARKET TOO WIDE"])]
)
async def test_a_market_order_needs_an_nbbo_no_wider_than_5(api, firm, other, bid, expected):
    await set_away(api, away(f"1@{bid}"))
    await other.sell("1@6.00")
    assert outline(await firm.buy("1")) == expected


async def test_the_size_limit(firm):
    assert outline(await firm.buy("10000@1.00")) == ["accepted"]
    assert rows(await firm.buy("10001@1.00"), 150, 103, 58) == ["8 3 UNACCEPTABLE VOLUME"]


async def test_too_many_orders_across_sessions_and_underlyings_block_and_cancel_until_reenabled(start_venue):
    venue = await start_venue(sessions={"ORD5": {"firm": "RATE"}})
    api, first, second = api_client(venue), await venue.log_on("ORD3"), await venue.log_on("ORD5")
    for _ in range(3):
        assert outline(await first.buy("1@1.00")) == ["accepted"]

    assert outline(await second.buy("1@1.00", NICKEL_SERIES)) == ["accepted", f"cancelled: {BLOCKED}"]

    assert outline(await first.sync()) == [f"cancelled: {BLOCKED}"] * 3
    await venue.advance(60_000)
    assert outline(await first.buy("1@1.00", {11: "A"})) == [f"rejected: {BLOCKED}"]
    assert "RATE had 4 orders in 1000 ms, above its 3" in (await reasons_of(api, "ORD3", "A"))[0][1]
    await post(api, "/firms/RATE/reenable")
    assert outline(await first.buy("1@1.00")) == ["accepted"]


async def test_the_count_of_orders_rolls(venue):
    firm = await venue.log_on("ORD3")
    for _ in range(2):
        for _ in range(3):
            assert outline(await firm.buy("1@1.00")) == ["accepted"]
        await venue.advance(1000)


async def test_too_many_contracts_block_only_their_group_and_leave_its_orders(start_venue):
    group = {"name": "desk", "sessions": ["ORD2"], "contracts": 10}
    venue = await start_venue(firms={"BBBB": {"risk_groups": [group]}})
    buyer, desk, rest = [await venue.log_on(name) for name in ("ORD1", "ORD2", "ORD4")]
    await desk.sell("20@1.10", {11: "A"})
    await buyer.buy("10@1.10")
    assert outline(await desk.buy("1@1.00")) == ["10@1.10", "accepted"]

    await buyer.buy("1@1.10")

    assert outline(await desk.buy("1@1.00")) == ["1@1.10", f"rejected: {BLOCKED}"]
    assert outline(await rest.buy("1@1.00") + await desk.cancel("A")) == ["accepted", "cancelled"]


async def test_the_kill_switch_cancels_and_blocks_a_firm_on_all_its_sessions(venue, api, firm, other, book):
    second = await venue.log_on("ORD4")
    await firm.buy("1@0.90")
    await other.buy("1@1.00", {11: "A"})
    await second.buy("1@1.00", {11: "B", **NICKEL_SERIES})

    replies = await other.ask("UDA", kill_switch("BBBB"))

    cancel, notice = "8 - - - - - KILLSWITCH TRIGGERED", "UDC - - - D BBBB -"
    tags = (35, 1770, 1882, 1883, 1324, 1691, 58)
    assert rows(replies, *tags) == ["UDB K1 0 0 D BBBB -", cancel, notice]
    assert rows(await second.sync(), *tags) == [cancel, notice]
    assert rows(replies[1:2], 150, 11, 41) == ["4 A A"]
    assert outline(await second.buy("1@1.00")) == ["rejected: KILLSWITCH TRIGGERED"]
    assert (await firm.sync(), await book(venue)) == ([], (["1@0.90"], []))

    await post(api, "/firms/BBBB/reenable")

    for client in (other, second):
        assert rows(await client.sync(), 35, 60, 1324, 1691) == ["UDC 20270104-15:00:00.000 R BBBB"]
        assert outline(await client.buy("1@1.00")) == ["accepted"]


@pytest.mark.parametrize(
    ("allowed", "fields"),
    [
        (True, kill_switch("BBBB")),
        (True, kill_switch("AAAA", action="R")),
        (True, kill_switch("AAAA", role=55)),
        (False, kill_switch("AAAA")),
    ],
    ids=["another firm", "a reset", "a port", "not authorised"],
)
async def test_a_refused_kill_request_kills_nothing(start_venue, allowed, fields):
    venue = await start_venue(sessions={"ORD1": {"kill_switch": allowed}})
    firm, other = await venue.log_on(), await venue.log_on("ORD2")
    assert rows(await firm.ask("UDA", fields), 35, 1770, 1882, 1883, 1881) == ["UDB K1 2 2 99"]
    assert outline(await firm.buy("1@1.00") + await other.buy("1@1.00")) == ["accepted", "accepted"]


async def test_cancel_on_disconnect_takes_only_the_orders_of_a_session_that_asked(venue, other, book):
    leaver = await venue.log_on("ORD4")
    await other.buy("1@0.90")
    await leaver.buy("2@1.00", {11: "A", 59: 1})

    await venue.disconnect(other)
    await venue.disconnect(leaver)

    assert await book(venue) == (["1@0.90"], [])
    back = await venue.log_on("ORD4", next_out=leaver.next_out)
    # The Logon, the ack and a Heartbeat were 1 to 3.
    assert rows(await back.ask("2", {7: 4, 16: 4}), 150, 11, 41, 58) == ["4 A A CANCEL ON DISCONNECT"]


async def test_the_throttle_refuses_what_is_over_the_rate_and_leaves_its_id_free(start_venue):
    venue = await start_venue(sessions={"ORD1": {"messages_per_s": 2}})
    firm = await venue.log_on()
    assert outline(await firm.buy("1@1.00") + await firm.buy("1@1.00")) == ["accepted"] * 2
    await venue.advance(999)
    assert rows(await firm.buy("1@1.00", {11: "A"}), 35, 379, 380, 58) == ["j A 0 THROTTLE EXCEEDED"]
    await venue.advance(1)
    assert outline(await firm.buy("1@1.00", {11: "A"})) == ["accepted"]


async def test_there_is_no_throttle_unless_one_is_set(firm):
    for _ in range(300):
        firm.send("D", firm.order_fields(1, "1@1.00"))
    assert outline(await firm.sync()) == ["accepted"] * 300
