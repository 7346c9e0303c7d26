import pytest

from tests.support.api import away, get, post, refusal, set_away, set_state
from tests.support.complex_market import C95, C100
from tests.support.multileg import (
    ONE_BY_TWO,
    REVERSED,
    VERTICAL,
    VERTICAL_ID,
    quote_legs,
    send_cross,
    send_order,
)

BUY_WRITE_ID = f"B100.XYZ_S1.{C100}"
LEGS = [{"series": C95, "side": "buy", "ratio": 1}, {"series": C100, "side": "sell", "ratio": 1}]
PIM = {"mechanism": "pim", "side": "buy", "size": 10, "price": "3.60"}


@pytest.fixture
async def firm(venue):
    await quote_legs(venue)
    return await venue.log_on("ORD1")


async def test_a_strategy_shows_its_legs_book_and_derived_prices(api, firm):
    await set_away(api, away("5@2.55", "5@2.70"))
    await send_order(firm, "1", "5@3.50")
    await send_order(firm, "2", "2@3.50", fields={204: 0})
    await send_order(firm, "3", "4@-3.66", REVERSED)
    expected = {
        "id": VERTICAL_ID,
        "underlying": "XYZ",
        "legs": LEGS,
        "state": "open",
        "may_leg": True,
        "auction": None,
        "derived": {"bid": "3.40", "ask": "3.70"},
        "derived_nbbo": {"bid": "3.40", "ask": "3.65"},
        "bids": [{"price": "3.50", "size": 7}],
        "asks": [{"price": "3.66", "size": 4}],
    }
    assert await get(api, f"/strategies/{VERTICAL_ID}") == expected
    assert await get(api, "/strategies") == {"strategies": [expected], "next": None}
    await set_state(api, "halted")
    await send_order(firm, "4", "1")
    halted = await get(api, f"/strategies/{VERTICAL_ID}")
    assert (halted["state"], halted["bids"][0]) == ("halted", {"price": None, "size": 1})
    assert halted["derived_nbbo"] == {"bid": None, "ask": None}


async def test_any_valid_id_is_answered_and_makes_no_strategy(venue, api):
    found = await get(api, f"/strategies/{BUY_WRITE_ID}")
    assert (found["may_leg"], found["derived"]["bid"], found["bids"]) == (False, None, [])
    assert venue.server.engine.exchange.markets["XYZ"].floor.books == {}


@pytest.mark.parametrize(
    ("name", "status", "words"),
    [
        (C95, 404, "is not a strategy id"),
        (f"B0.{C95}_S1.{C100}", 404, "is not a strategy id"),
        (f"B1.{C95}_S1.NONE", 404, "leg 2"),
        (f"S1.{C95}_B1.{C100}", 404, f"sell the strategy {VERTICAL_ID}"),
        (f"S1.{C100}_B1.{C95}", 404, f"buy the strategy {VERTICAL_ID}"),
        (f"B2.{C95}_S2.{C100}", 422, "lowest terms"),
        ("B1.XYZ", 422, "1 leg"),
        ("B1.XYZ_S1.NKL", 422, "share an underlying"),
    ],
)
async def test_a_wrong_id_is_refused_with_its_cause(api, name, status, words):
    code, detail = refusal(await api.get(f"/api/v1/strategies/{name}"))
    assert code == status and words in detail


async def test_the_list_is_paged_even_after_a_strategy_has_gone(api, firm):
    await send_order(firm, "1", "1@1.00", ONE_BY_TWO)
    await send_order(firm, "2", "1@3.50")
    assert (await get(api, "/strategies", limit=1))["next"] == VERTICAL_ID
    await firm.cancel("2")
    page = await get(api, "/strategies", after=VERTICAL_ID)
    assert ([row["id"] for row in page["strategies"]], page["next"]) == ([f"B1.{C95}_S2.{C100}"], None)
    assert (await get(api, "/strategies", underlying="NKL"))["strategies"] == []


async def test_the_stocks_market_is_set_and_shown(api, firm):
    stock = {"bid": "99.9001", "ask": "100.10", "short_sale_test": True, "tradable": False}
    assert (await api.put("/api/v1/underlyings/XYZ/stock", json=stock)).json()["stock"] == stock
    assert [row["stock"] for row in (await get(api, "/underlyings"))["underlyings"]] == [stock, None]
    assert (await get(api, f"/strategies/{BUY_WRITE_ID}"))["derived"] == {"bid": "97.3001", "ask": "97.60"}


@pytest.mark.parametrize(
    ("body", "words"),
    [
        ({}, "either"),
        ({"bid": "1"}, "either"),
        ({"price": "1", "ask": "1"}, "either"),
        ({"bid": "2", "ask": "1"}, "above the ask"),
        ({"price": "1.00001"}, "four decimals"),
        ({"price": "0"}, "above 0"),
    ],
)
async def test_a_wrong_stock_market_is_refused(api, body, words):
    code, detail = refusal(await api.put("/api/v1/underlyings/XYZ/stock", json=body))
    assert code == 422 and words in detail


def steps(auction):
    return [(step["role"], step["firm"], step["size"], step["price"]) for step in auction["allocation"]]


async def test_the_house_starts_a_complex_pim_by_its_legs_and_the_legs_join(venue, api, firm):
    backward = [LEGS[1] | {"side": "buy"}, LEGS[0] | {"side": "sell"}]
    started = await post(api, "/auctions", PIM | {"legs": backward, "side": "sell", "price": "-3.60"})
    assert (started["series"], started["legs"]) == (VERTICAL_ID, LEGS)
    assert [(started[role]["side"], started[role]["price"]) for role in ("agency", "contra")] == [
        ("buy", "3.60"),
        ("sell", "3.60"),
    ]
    assert (await get(api, f"/strategies/{VERTICAL_ID}"))["auction"] == 1
    await send_order(firm, "R", "2@-3.58", REVERSED, {9370: 1, 9373: "P"})
    await firm.sell("3@6.05", {202: "95"})
    await venue.advance(100)
    assert steps(await get(api, "/auctions/1")) == [
        ("legs", None, 3, "3.55"),
        ("response", "AAAA", 2, "3.58"),
        ("contra", "HOUS", 5, "3.60"),
    ]


async def test_the_house_answers_an_exposed_market_order_at_the_strategys_price(venue, api, firm):
    await send_order(firm, "S", "2", REVERSED, {9202: "A"})
    running = await post(api, "/auctions/1/responses", {"size": 2, "price": "3.50"})
    assert (running["agency"]["price"], running["responses"][0]["side"]) == (None, "buy")
    await venue.advance(100)
    assert steps((await get(api, "/auctions"))["auctions"][0]) == [("response", "HOUS", 2, "3.50")]


async def test_the_houses_exposure_leaves_nothing_on_the_book(venue, api, firm):
    body = PIM | {"series": VERTICAL_ID, "mechanism": "exposure"}
    assert (await post(api, "/auctions", body))["contra"] is None
    assert refusal(await api.post("/api/v1/auctions", json=body))[0] == 409
    await venue.advance(100)
    assert (await get(api, "/strategies"))["strategies"] == []


@pytest.mark.parametrize(
    "body",
    [
        {},
        {"series": C100, "legs": LEGS},
        {"legs": LEGS, "mechanism": "block"},
        {"series": C100, "mechanism": "exposure"},
        {"series": C100, "price": "-1.00"},
        {"series": C100, "auto_match": True, "auto_match_price": "-1.00"},
        {"legs": [LEGS[0], LEGS[0]]},
        {"legs": LEGS, "intermarket_sweep": True},
        {"legs": LEGS, "mechanism": "exposure", "auto_match": True},
    ],
)
async def test_terms_that_fit_no_auction_are_refused(api, body):
    assert refusal(await api.post("/api/v1/auctions", json=PIM | body))[0] == 422


async def story(api, name):
    told = (await get(api, f"/sessions/ORD1/orders/{name}"))["steps"]
    return [(step["text"], step["reason"] and step["reason"]["code"]) for step in told]


async def test_a_story_tells_each_step_once_in_units_and_each_legs_trade(api, firm):
    await send_order(firm, "B", "8@1.20", ONE_BY_TWO[::-1])
    await send_order(firm, "R", "7@1.20", ONE_BY_TWO[::-1], {41: "B"}, kind="AC")
    await firm.cancel("R")
    legs = "[sell 2 XYZ 2027-12-17 100 call, buy 1 XYZ 2027-12-17 95 call] at 1.20 (capacity firm)"
    told = await story(api, "R")
    assert [text.partition(" (trade")[0] for text, _ in told] == [
        f"Asked to trade 8 of {legs}",
        "Accepted as order 5",
        "Bought 5 XYZ 2027-12-17 95 call at 6.20 from MMCA/CM1",
        "Sold 10 XYZ 2027-12-17 100 call at 2.50 to MMCA/CM1",
        "Those legs were one execution",
        f"Asked to replace B with: trade 7 of {legs}",
        "Replaced; 5 filled, 2 open",
        "Asked to cancel R",
        "Cancelled with 5 of 7 filled",
    ]
    assert told[4][1] == "complex-execution"


async def test_a_story_has_one_reject_and_one_side_of_a_cross(venue, api, firm):
    await send_order(firm, "B", "1@1.00", ("+1 C95", ("-1 C100", {654: "L1"}), "+100 stock"))
    (asked, _), rejected = await story(api, "B")
    assert "buy 100 XYZ stock" in asked and rejected[1] == "leg-reference"
    await send_cross(firm, "P", "5@3.60", VERTICAL)
    await venue.advance(100)
    told = await story(api, "C")
    assert (
        told[0][0].startswith("Asked, as the contra side of complex PIM X") and "capacity firm" in told[0][0]
    )
    assert [code for _, code in told[1:]] == [None, "contra-share", None, "complex-execution"]
