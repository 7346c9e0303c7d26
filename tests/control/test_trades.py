from mrxsim.exchange.reasons import REASONS
from tests.support.api import api_client, get, refusal
from tests.support.venues import CALL


async def three_trades(venue):
    for badge, offer in (("PM1", "20@1.10"), ("CM1", "50@1.10"), ("CM2", "30@1.10")):
        await (await venue.log_on(f"Q{badge}")).quote(ask=offer, fields={117: f"{badge}-1"})
    return await (await venue.log_on("ORD1")).buy("20@1.10", {11: "MINE"})


async def test_a_trade_has_both_parties_and_its_allocation_step(venue, api):
    reports = await three_trades(venue)

    trades = (await get(api, "/trades"))["trades"]

    # PM1 gets 40% against two others; the other 12 go 50:30, rounded up for the larger.
    assert [(t["id"], t["sell"]["badge"], t["size"], t["allocation"]["code"]) for t in trades] == [
        (1, "PM1", 8, "primary-entitlement"),
        (2, "CM1", 8, "pro-rata"),
        (3, "CM2", 4, "pro-rata"),
    ]
    first = trades[0]
    assert (first["series"], first["price"], first["incoming_side"]) == (CALL, "1.10", "buy")
    assert first["time"] == "2027-01-04T10:00:00.000000-05:00"
    assert first["buy"] == {
        "firm": "AAAA",
        "session": "ORD1",
        "badge": None,
        "capacity": "firm",
        "order_id": reports[0][37],
        "client_id": "MINE",
        "is_quote": False,
        "liquidity": "taker",
        "original_exec_id": reports[1][17],
        "fills": [
            {"exec_id": reports[1][17], "size": 8, "capacity": "firm"}
            | dict.fromkeys(("account", "text", "give_up", "cmta", "sub_account"))
        ],
    }
    keys = ("firm", "session", "client_id", "is_quote", "liquidity")
    assert [first["sell"][key] for key in keys] == ["MMPA", "QPM1", "PM1-1", True, "maker"]
    assert first["allocation"]["rule"] == "Options 3, Section 10(c)(1)(B)"


async def test_the_house_has_no_session(start_venue):
    venue = await start_venue(house={"enabled": True})
    await (await venue.log_on()).sell("1")
    (trade,) = (await get(api_client(venue), "/trades"))["trades"]
    assert (trade["incoming_side"], trade["buy"]["firm"], trade["buy"]["session"]) == ("sell", "HOUS", None)


async def test_trades_are_paged(venue, api):
    await three_trades(venue)
    for query, ids, following in [
        ({"limit": 2}, [1, 2], 2),
        ({"limit": 2, "after": 2}, [3], None),
        ({"limit": 3}, [1, 2, 3], None),
        ({"after": 3}, [], None),
    ]:
        page = await get(api, "/trades", **query)
        assert ([trade["id"] for trade in page["trades"]], page["next"]) == (ids, following)
    for after in (-1, 10**30, "x"):
        status, text = refusal(await api.get("/api/v1/trades", params={"after": after}))
        assert status == 422 and text.startswith("after: ")


async def test_every_reason_is_listed_with_its_rule_and_standing(api):
    listed = {reason.pop("code"): reason for reason in (await get(api, "/reasons"))["reasons"]}
    assert list(listed) == list(REASONS)
    assert listed["priority-customer"] == {
        "title": "Priority Customer",
        "rule": "Options 3, Section 10(c)(1)(A)",
        "standing": "filing",
        "text": None,
    }
