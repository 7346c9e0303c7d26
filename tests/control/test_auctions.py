import asyncio

import pytest

from mrxsim import limits
from tests.support.api import api_client, away, get, post, refusal, set_away
from tests.support.auctions import cross, picks, response
from tests.support.venues import CALL, NICKEL_CALL, PUT

PIM = {"series": CALL, "mechanism": "pim", "side": "buy", "size": 50, "price": "1.10"}
BLOCK = PIM | {"mechanism": "block"}


def steps(auction):
    return [(s["role"], s["firm"], s["size"], s["price"], s["reason"]["code"]) for s in auction["allocation"]]


async def story(api, client_id, session="ORD1"):
    told = (await get(api, f"/sessions/{session}/orders/{client_id}"))["steps"]
    assert {step["client_id"] for step in told} == {client_id}
    return [step["text"] for step in told]


async def test_a_firm_answers_the_houses_pim(venue, api):
    maker = await venue.log_on("QCM1")
    started = await post(api, "/auctions", PIM)
    assert (started["id"], started["state"], started["outcome"]) == (1, "running", None)
    assert started["ends"] == "2027-01-04T10:00:00.100000-05:00"
    assert (started["agency"]["firm"], started["agency"]["session"]) == ("HOUS", None)
    assert picks(await maker.sync(), 35, 9370, 9373, 54, 27) == [("6", "1", "P", "1", "50")]
    await maker.sell("50@1.10", response("P", fields={204: 5}))
    await maker.quote("5@1.00", "10@1.09")
    await venue.advance(100)
    ended = await get(api, "/auctions/1")
    assert (ended["state"], ended["outcome"]["code"]) == ("ended", "auction-traded")
    assert steps(ended) == [
        ("quote", "MMCA", 10, "1.09", "pro-rata"),
        ("contra", "HOUS", 20, "1.10", "contra-share"),
        ("response", "MMCA", 20, "1.10", "pro-rata"),
    ]
    assert [(r["badge"], r["size"], r["filled"], r["open"]) for r in ended["responses"]] == [
        ("CM1", 50, 20, 0)
    ]


async def test_the_house_answers_a_firms_pim_and_its_next_response_replaces_its_last(venue, api):
    firm = await venue.log_on("ORD1")
    await firm.ask("s", cross("P", "50@1.10", agency={54: 2}, contra={54: 1}))
    await post(api, "/auctions/1/responses", {"size": 5, "price": "1.11"})
    answer = await post(api, "/auctions/1/responses", {"size": 10, "price": "1.12", "capacity": "customer"})
    assert [(r["side"], r["price"], r["open"]) for r in answer["responses"]] == [
        ("buy", "1.11", 0),
        ("buy", "1.12", 10),
    ]
    await venue.advance(100)
    assert picks(await firm.sync(), 11, 32, 31) == [
        ("A", "10", "1.12"),
        ("C", "40", "1.10"),
        ("A", "40", "1.10"),
        ("C", "0", "0"),
    ]
    assert (await get(api, f"/series/{CALL}"))["bids"] == []


@pytest.mark.parametrize(
    ("mechanism", "size", "filled"),
    [
        ("pim", 1, 1),
        ("facilitation", 50, 50),
        ("solicitation", 500, 500),
        ("block", 50, 0),
        ("customer-cross", 1, 1),
        ("qcc", 1000, 1000),
    ],
)
async def test_the_house_starts_each_mechanism(venue, api, mechanism, size, filled):
    await post(api, "/auctions", PIM | {"mechanism": mechanism, "size": size, "side": "sell"})
    await venue.advance(100)
    ended = await get(api, "/auctions/1")
    assert (ended["mechanism"], ended["agency"]["side"], ended["agency"]["filled"]) == (
        mechanism,
        "sell",
        filled,
    )


async def test_the_houses_options_reach_the_auction(venue, api):
    data = await venue.log_on("DAT1")
    await set_away(api, away("10@1.00", "10@1.05"))
    options = {"auto_match": True, "auto_match_price": "1.03", "contra_percent": 10}
    started = await post(api, "/auctions", PIM | options | {"intermarket_sweep": True})
    assert {key: started[key] for key in options} == options
    await post(api, "/auctions", BLOCK | {"hidden": ["size", "side"], "all_or_none": True})
    assert picks(await data.sync(), 54, 27, 44)[1] == ("7", "0", "1.10")
    await post(api, "/auctions/2/responses", {"size": 49, "price": "1.04"})
    await venue.advance(100)
    assert (await get(api, "/auctions/2"))["outcome"]["code"] == "all-or-none"


@pytest.mark.parametrize(
    ("change", "status", "words"),
    [
        ({"price": "1.21"}, 409, "1.21 must be at or below the away offer of 1.20"),
        ({"size": 10_001}, 409, "Size Limitation"),
        ({"price": "1.105"}, 422, "not a multiple of 0.01"),
        ({"price": "0"}, 422, "Invalid price"),
        ({"mechanism": "facilitation", "size": 49}, 422, "below the 50"),
        ({"mechanism": "qcc", "size": 1000, "series": NICKEL_CALL, "price": "1.11"}, 422, "0.05"),
        ({"mechanism": "block", "auto_match": True}, 422, "only a PIM or a facilitation"),
        ({"mechanism": "block", "contra_capacity": "firm"}, 422, "no contra"),
        ({"capacity": "market-maker"}, 422, "may not be the agency side"),
        ({"hidden": ["side"]}, 422, "only a block"),
        ({"auto_match_price": "1.05"}, 422, "needs auto_match"),
        ({"size": True}, 422, "size:"),
        ({"mechanism": "flash"}, 422, "mechanism:"),
        ({"series": "XYZ"}, 404, "not listed"),
    ],
)
async def test_a_refused_auction_names_the_cause_and_starts_nothing(api, change, status, words):
    await set_away(api, away("10@1.00", "10@1.20"))
    found, detail = refusal(await api.post("/api/v1/auctions", json=PIM | change))
    assert found == status and words in detail
    assert await get(api, "/auctions") == {"auctions": [], "next": None}


async def test_a_refused_response_names_the_cause(venue, api):
    async def respond(auction, price):
        return refusal(
            await api.post(f"/api/v1/auctions/{auction}/responses", json={"size": 1, "price": price})
        )

    await post(api, "/auctions", PIM)
    assert await respond(1, "1.11") == (
        409,
        "Response price: 1.11 must be at or below the auction's price of 1.10",
    )
    assert await respond(2, "1.10") == (404, "there is no such auction; there have been 1")
    await venue.advance(100)
    assert await respond(1, "1.10") == (409, "Too late to respond: auction 1 has ended")


async def test_calls_at_once_get_ids_of_their_own(venue, api):
    await asyncio.gather(*(post(api, "/auctions", PIM | {"mechanism": "facilitation"}) for _ in range(5)))
    await asyncio.gather(
        *(post(api, "/auctions/1/responses", {"size": 1, "price": "1.10"}) for _ in range(5))
    )
    await venue.advance(100)
    listed = (await get(api, "/auctions"))["auctions"]
    orders = [order for one in listed for order in (one["agency"], one["contra"], *one["responses"])]
    assert len({order["client_id"] for order in orders}) == 15


async def test_the_list_is_in_order_of_id_and_is_filtered_and_paged(venue, api, monkeypatch):
    async def ids(**query):
        page = await get(api, "/auctions", **query)
        return [row["id"] for row in page["auctions"]], page["next"]

    for change in ({}, {"mechanism": "customer-cross"}, {"series": PUT}):
        await post(api, "/auctions", PIM | change)
    assert await ids() == ([1, 2, 3], None)
    assert await ids(state="running") == ([1, 3], None)
    assert await ids(state="ended") == ([2], None)
    assert await ids(limit=2) == ([1, 2], 2)
    assert await ids(after=2, limit=1) == ([3], None)
    monkeypatch.setattr(limits, "PAGE_AUCTION_PARTS", 1)
    assert await ids() == ([1, 2], 2)


async def test_only_the_latest_auctions_are_kept(start_venue, monkeypatch):
    monkeypatch.setattr(limits, "PAST_AUCTIONS", 2)
    api = api_client(await start_venue())
    for _ in range(3):
        await post(api, "/auctions", PIM | {"mechanism": "customer-cross"})
    assert refusal(await api.get("/api/v1/auctions/1")) == (
        404,
        "auction 1 has ended, and only the last 2 are kept",
    )


@pytest.mark.parametrize("first", [11, 54])
async def test_each_side_of_a_cross_has_its_own_story(venue, api, first):
    sides = [
        {first: None} | {11: name, 54: side, 77: "O", 204: who}
        for name, side, who in (("A", 1, 0), ("C", 2, 1))
    ]
    firm = await venue.log_on("ORD1")
    await firm.ask("s", cross("P", "50@1.10", {9204: 10, 9043: 2, 9044: "1.09"}, sides=sides))
    await post(api, "/auctions/1/responses", {"size": 10, "price": "1.08"})
    await venue.advance(100)
    terms = "50 XYZ 2027-12-17 100 call at 1.10 (capacity {})"
    terms += "; the contra asks for 10%; the contra auto-matches to 1.09"
    assert (await story(api, "A"))[:3] == [
        "Asked, as the agency side of PIM X, to buy " + terms.format("customer"),
        "Accepted as order 1, in PIM 1",
        "Bought 10 at 1.08 from HOUS (trade 1, pim); 10 filled, 40 open",
    ]
    assert (await story(api, "C"))[0] == "Asked, as the contra side of PIM X, to sell " + terms.format("firm")


async def test_the_story_of_a_block_order_a_response_and_a_malformed_cross(venue, api):
    firm = await venue.log_on("ORD1")
    await firm.buy("50@1.10", {11: "B", 9373: "B", 59: 3, 9203: "IQ"})
    await firm.sell("5@1.10", response("B", fields={11: "R"}))
    await firm.ask("s", cross("P", "50@1.10", {548: None, 9373: "?"}, sides=[{11: "M"}]))
    assert (await story(api, "B"))[0].startswith("Asked, as a Block Order, to buy 50 ")
    assert (await story(api, "B"))[0].endswith(", hiding its side and size")
    assert (await story(api, "R"))[0].startswith("Responded to Block auction 1: sell 5 ")
    asked, answer = (await get(api, "/sessions/ORD1/orders/M"))["steps"]
    assert asked["text"].startswith("Asked, as the agency side of auction ?, to ? 50 ")
    assert answer["text"].startswith("Refused with a ")
