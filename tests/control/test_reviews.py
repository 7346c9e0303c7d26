import pytest

from tests.support.api import get, post, refusal
from tests.support.corrections import OBVIOUS_BUY, allocation, trade
from tests.support.venues import CALL, NICKEL_CALL

NICKEL = {55: "NKL", 202: "50"}


@pytest.fixture
async def parties(venue):
    return await venue.log_on("ORD1"), await venue.log_on("ORD2")


async def refused(api, path, body=None):
    return refusal(await api.post(f"/api/v1/trades/{path}", json=body))


async def ids(api, **query):
    return [row["id"] for row in (await get(api, "/trades", **query))["trades"]]


async def test_a_trade_shows_its_standing_and_history(venue, api, parties):
    await trade(*parties, buy={1: "ACC", 58: "é"})
    await post(api, "/trades/1/review", OBVIOUS_BUY)
    await venue.advance(1000)
    await post(api, "/trades/1/review", OBVIOUS_BUY | {"theoretical_price": "2.50"})
    await parties[0].ask("J", allocation([{80: 30, 1: "ONE"}, 70], exec_ids=["T1B-2.1"]))

    one = await get(api, "/trades/1")

    assert (await get(api, "/trades"))["trades"] == [one]
    assert (one["status"], one["price"], one["original_price"]) == ("adjusted", "2.80", "3.00")
    assert [(s["action"], s["time"][11:19], s["price"], s["theoretical_price"]) for s in one["history"]] == [
        ("stands", "10:00:00", "3.00", "3.00"),
        ("adjusted", "10:00:01", "2.80", "2.50"),
        ("allocated", "10:00:01", "2.80", None),
    ]
    fills = [(f["exec_id"], f["size"], f["account"], f["text"], f["give_up"]) for f in one["buy"]["fills"]]
    assert fills == [("T1B-3.1", 30, "ONE", "é", "111"), ("T1B-3.2", 70, "ACC", "é", "111")]
    assert (one["sell"]["original_exec_id"], one["sell"]["fills"][0]["exec_id"]) == ("T1S", "T1S-2.1")

    busted = await post(api, "/trades/1/bust")

    assert (busted["outcome"], busted["price"], busted["theoretical_price"]) == ("nullified", None, None)
    one = await get(api, "/trades/1")
    assert (one["status"], one["buy"]["fills"], one["sell"]["fills"]) == ("nullified", [], [])


async def test_trades_are_filtered_and_then_paged(venue, api, parties):
    await trade(*parties)
    await venue.advance(60_000)
    await trade(await venue.log_on("ORD4"), parties[1], buy={11: "AAAA", **NICKEL}, sell={11: CALL, **NICKEL})
    await venue.advance(60_000)
    await trade(*parties, buy={11: "B3"}, sell={11: "S3"})
    await post(api, "/trades/3/bust")

    for query, expected in [
        ({"firm": "AAAA"}, [1, 3]),
        ({"firm": "BBBB"}, [1, 2, 3]),
        ({"firm": "MMPA"}, []),
        ({"series": CALL}, [1, 3]),
        ({"series": NICKEL_CALL, "firm": "AAAA"}, []),
        ({"series": "XYZ"}, []),
        ({"status": "active"}, [1, 2]),
        ({"status": "nullified"}, [3]),
        ({"since": "2027-01-04T10:01:00"}, [2, 3]),
        ({"since": "2027-01-04T10:01:00.000001"}, [3]),
        ({"until": "2027-01-04T15:01:00Z"}, [1]),
        ({"since": "0001-01-01", "until": "9999-12-31"}, [1, 2, 3]),
        ({"since": "9999-12-31"}, []),
        ({"since": "20270105"}, []),
    ]:
        assert await ids(api, **query) == expected, query
    assert (await get(api, "/trades", firm="AAAA", limit=1))["next"] == 1
    assert await ids(api, firm="AAAA", after=1) == [3]
    assert (await get(api, "/trades", status="active", limit=2))["next"] is None
    for name, status in (("firm", 404), ("series", 404), ("status", 422), ("since", 422), ("until", 422)):
        assert refusal(await api.get("/api/v1/trades", params={name: "nope"}))[0] == status


async def test_a_refusal_says_why_and_sends_nothing(venue, api, parties):
    drop = await venue.log_on("DRP1")
    await trade(*parties)
    await trade(*parties, buy={11: "B2", **NICKEL}, sell={11: "S2", **NICKEL})
    await post(api, "/trades/2/bust")
    for client in (*parties, drop):
        await client.sync()

    given = OBVIOUS_BUY | {"theoretical_price": "1.00"}
    for path, body, status, words in [
        ("4/bust", None, 404, "no trade '4'"),
        ("0/review", OBVIOUS_BUY, 404, "no trade '0'"),
        (f"{10**30}/adjust", {"price": "1"}, 404, "no trade"),
        ("x/bust", None, 422, "trade_id"),
        ("2/bust", None, 409, "nullified already"),
        ("2/adjust", {"price": "1"}, 409, "nullified already"),
        ("2/review", given, 409, "nullified already"),
        ("1/adjust", {"price": "3"}, 409, "3.00 already"),
        ("1/adjust", {"price": "0"}, 422, "bust it"),
        ("1/adjust", {"price": "-1"}, 422, "price"),
        ("1/review", {"kind": "obvious"}, 422, "side"),
        ("1/review", {"kind": "obvious", "side": "sell"}, 409, "no valid quotes"),
        ("review", given | {"trades": [1, 4]}, 404, "no trade '4'"),
        ("review", given | {"trades": [1, 1]}, 422, "named 2 times"),
        ("review", given | {"trades": []}, 422, "trades"),
        ("review", given | {"trades": [1, 2]}, 422, "trade 2 is in NKL"),
    ]:
        answer = await refused(api, path, body)
        assert answer[0] == status and words in answer[1], (path, answer)
    await venue.advance(15 * 60_000 + 1)
    status, text = await refused(api, "1/review", given)
    assert status == 409 and "10:15:00; a non-Customer has 15 minutes" in text
    assert refusal(await api.get("/api/v1/trades/4"))[0] == 404
    assert [await client.sync() for client in (*parties, drop)] == [[], [], []]
    assert (await get(api, "/trades/1"))["history"] == []


async def test_many_trades_are_reviewed_in_one_call(api, parties):
    buyer, seller = parties
    for _ in range(200):
        seller.send("D", seller.order_fields(2, "1@3.00", {204: 0}))
    await seller.sync()
    await buyer.buy("200@3.00")
    order = list(range(200, 0, -1))

    answer = await post(api, "/trades/review", OBVIOUS_BUY | {"theoretical_price": 2.5, "trades": order})

    assert [(r["trade_id"], r["outcome"], r["price"]) for r in answer["rulings"]] == [
        (number, "adjusted", "2.65") for number in order
    ]
    assert await ids(api, status="adjusted") == sorted(order)


async def test_a_reset_forgets_the_trades(venue, api, parties):
    await trade(*parties)
    await post(api, "/trades/1/bust")
    await post(api, "/reset")
    assert (await refused(api, "1/bust"))[0] == 404
    await trade(await venue.log_on("ORD1"), await venue.log_on("ORD2"), "5@1.00")
    assert (await post(api, "/trades/1/adjust", {"price": "3.00"}))["price"] == "3.00"


async def story(api, comp_id, client_id):
    return [step["text"] for step in (await get(api, f"/sessions/{comp_id}/orders/{client_id}"))["steps"]]


async def test_an_orders_story_has_its_corrections_and_allocations(api, parties):
    await trade(*parties)
    await post(api, "/trades/1/adjust", {"price": "2.85"})
    await parties[0].ask("J", allocation([100]))
    await parties[0].ask("J", allocation([100], {11: "OTHER"}))
    await parties[0].ask("J", allocation([{80: 30, 1: "ONE"}, 70], exec_ids=["T1B-1.1"]))

    assert (await story(api, "ORD1", "B"))[3:] == [
        "Fill T1B was busted: a buy of 100 at 3.00",
        "Fill T1B was corrected to 100 at 2.85, as fill T1B-1.1",
        "Asked to allocate 100 of fill T1B as 100",
        'The allocation was refused as "TARGET NOT FOUND"',
        "Asked to allocate 100 of fill T1B-1.1 as 30, 70",
        "The allocation was accepted",
        "Fill T1B-1.1 was busted: a buy of 100 at 2.85",
        "Fill T1B-1.1 was allocated: 30 at 2.85 to 111, account ONE, as fill T1B-2.1",
        "Fill T1B-1.1 was allocated: 70 at 2.85 to 111, as fill T1B-2.2",
    ]


async def test_a_bust_does_not_end_a_quotes_story(venue, api, parties):
    maker = await venue.log_on("QPM1")
    await maker.quote(ask="10@1.10", fields={117: "Q"})
    await parties[0].buy("4@1.10")
    await post(api, "/trades/1/bust")
    await maker.quote(ask="10@1.20")

    assert (await story(api, "QPM1", "Q"))[-2:] == [
        "Fill T1S was busted: a sale of 4 XYZ 2027-12-17 100 call at 1.10",
        "Replaced by a later quote in XYZ 2027-12-17 100 call",
    ]
