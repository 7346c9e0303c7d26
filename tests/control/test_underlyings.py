"""The underlyings' states, what a series waits for, the previous close, and the day in an order's story."""

import pytest

from tests.support.api import api_client, away, get, refusal, set_away, set_state
from tests.support.opening import PRE_OPEN, ms_until, on_schedule
from tests.support.venues import CALL

CLOSE = f"/api/v1/series/{CALL}/previous-close"


@pytest.fixture
async def venue(start_venue):
    return await start_venue(**PRE_OPEN)


async def waiting(api):
    series = await get(api, f"/series/{CALL}")
    return series["state"], series["waiting_for"]


async def go_to(venue, moment):
    await venue.advance(ms_until(f"2027-06-{moment}", venue.server.engine.clock.now()))


async def story(venue, client_id):
    """Each step's venue time to the minute, its words, and its reason."""
    steps = (await get(api_client(venue), f"/sessions/ORD1/orders/{client_id}"))["steps"]
    return [
        ((step["venue_time"] or "")[8:16], step["text"], step["reason"] and step["reason"]["detail"])
        for step in steps
    ]


async def test_a_series_says_what_it_waits_for_at_each_step(venue, api):
    maker, firm = await venue.log_on("QCM1"), await venue.log_on("ORD1")
    await firm.buy("25@1.30")
    assert await waiting(api) == ("pre-open", "XYZ to be open; its state is pre-open")
    assert await set_state(api, "open") == {
        "symbol": "XYZ",
        "state": "open",
        "phase": "trading",
        "stock": None,
    }
    assert await waiting(api) == ("pre-open", "XYZ to have been open for 100 ms")
    await venue.advance(100)
    assert await waiting(api) == ("pre-open", "a Valid Width Quote")
    await maker.quote("10@1.00", "10@1.10")
    assert (await waiting(api))[1] == "a second Valid Width Quote, or for XYZ to have been open for 5000 ms"
    await set_away(api, away("1@1.06", "1@1.05"))
    await venue.advance(4900)
    assert await waiting(api) == ("pre-open", "the away market to uncross; it is 1.06 to 1.05")
    await set_away(api)
    within = "or interest that lets it open within the Opening Quote Range of 0.90 to 1.20"
    assert await waiting(api) == ("opening", f"the Imbalance Timer, {within}; 1 Imbalance Message(s) sent")
    await venue.advance(250)
    assert await waiting(api) == ("opening", f"the Route Timer, {within}; 2 Imbalance Message(s) sent")
    await venue.advance(750)
    assert await waiting(api) == ("open", None)
    assert (await get(api, f"/series/{CALL}"))["opened"]["detail"] == "opened at 1.20 under Section 8(j)(5)"


@pytest.mark.parametrize(
    ("tables", "before", "state", "problem"),
    [
        ({}, None, "open", "is already open"),
        ({}, "halted", "halted", "is already halted"),
        ({}, "limit-state", "limit-state", "is already in a limit-state"),
        ({}, "halted", "straddle-state", "is halted, and only an underlying that is trading can enter"),
        (PRE_OPEN, None, "limit-state", "is pre-open, and only an underlying that is trading can enter"),
        (on_schedule("2027-06-14 09:00"), None, "open", "follows the schedule, and opens at 09:30"),
        (on_schedule("2027-06-14 16:30"), None, "halted", "is closed for the day"),
        (on_schedule("2027-06-13 12:00"), None, "open", "is closed for the day"),
    ],
)
async def test_a_change_that_makes_no_sense_gets_a_409_that_says_why(
    start_venue, tables, before, state, problem
):
    api = api_client(await start_venue(**tables))
    if before:
        await set_state(api, before)
    listed = await get(api, "/underlyings")
    status, detail = refusal(await api.put("/api/v1/underlyings/XYZ/state", json={"state": state}))
    assert status == 409 and f"XYZ {problem}" in detail
    assert await get(api, "/underlyings") == listed


async def test_an_unknown_underlying_or_state_is_named(api):
    status, detail = refusal(await api.put("/api/v1/underlyings/ABC/state", json={"state": "open"}))
    assert status == 404 and "ABC" in detail
    status, detail = refusal(await api.put("/api/v1/underlyings/XYZ/state", json={"state": "closed"}))
    assert status == 422 and "straddle-state" in detail


@pytest.mark.parametrize(("closes", "price"), [(["1.00"], "1.05"), (["1.00", None], "1.06")])
async def test_the_previous_close_rounds_the_opening_price_until_it_is_cleared(venue, api, closes, price):
    for close in closes:
        assert (await api.put(CLOSE, json={"price": close})).json()["previous_close"] == close
    await (await venue.log_on("QPM1")).quote("10@1.00", "10@1.10")
    await (await venue.log_on("ORD1")).buy("10@1.07")
    await (await venue.log_on("ORD2")).sell("10@1.04")
    await set_state(api, "open")
    await venue.advance(100)
    assert [trade["price"] for trade in (await get(api, "/trades"))["trades"]] == [price]


@pytest.mark.parametrize("body", [{}, {"price": "-1"}, {"price": "one"}, {"price": "1e400"}])
async def test_a_previous_close_that_is_no_price_is_refused(api, body):
    status, detail = refusal(await api.put(CLOSE, json=body))
    assert status == 422 and "price" in detail


async def test_a_market_order_that_waits_for_the_opening_has_no_price_in_the_internal_bbo(venue, api):
    await (await venue.log_on("QPM1")).quote("10@1.00", "10@1.10")
    firm = await venue.log_on("ORD1")
    await firm.buy("3")
    await firm.sell("3")
    bbo = (await get(api, f"/series/{CALL}"))["internal_bbo"]
    assert (bbo["bid"], bbo["ask"]) == ("1.00", "1.10")


async def test_a_story_tells_an_opening_fill_a_restatement_and_an_expiry(start_venue):
    venue = await start_venue(**on_schedule("2027-06-14 09:25"))
    await (await venue.log_on("QPM1")).quote("10@1.00", "4@1.10")
    await (await venue.log_on("ORD1")).buy("10@1.10", {11: "A", 59: 6, 432: "20270615"})
    await go_to(venue, "15 08:00")
    await venue.disconnect(venue.clients[1])
    await venue.log_on("ORD1")
    await go_to(venue, "15 16:00")

    fill, restated, expired = (await story(venue, "A"))[2:]

    assert fill[:2] == ("14T09:30", "Bought 4 at 1.10 from MMPA/PM1 (trade 1, opening); 4 filled, 6 open")
    assert fill[2].startswith("opened at 1.10 under Section 8(h)(3); ")
    assert restated[1:] == ("Restated; 4 filled, 6 open", "6 still open, with their priority")
    assert expired == ("15T16:00", "Done for day; 4 filled, 0 open", "it was good till 2027-06-15")


async def test_a_clordid_that_is_used_again_the_next_day_tells_the_new_orders_whole_story(start_venue):
    venue = await start_venue(**on_schedule("2027-06-14 08:00"))
    firm = await venue.log_on("ORD1")
    await firm.buy("1@0.90", {11: "A"})
    await venue.disconnect(firm)
    await go_to(venue, "15 08:00")
    firm = await venue.log_on("ORD1")
    await firm.buy("2@0.80", {11: "A"})
    await firm.replace("A", 1, "2@0.81", {11: "B"})
    await firm.cancel("B")
    assert (await story(venue, "A"))[-1][1] == "Cancelled with 0 of 2 filled"


async def test_a_story_leaves_out_an_order_that_had_an_id_of_its_chain_on_another_day(start_venue):
    venue = await start_venue(**on_schedule("2027-06-14 08:00"))
    firm = await venue.log_on("ORD1")
    await firm.buy("1@0.90", {11: "A", 59: 1})
    await firm.replace("A", 1, "1@0.91", {11: "B"})
    await firm.buy("7@0.50", {11: "C"})
    await venue.disconnect(firm)
    await go_to(venue, "15 08:00")
    firm = await venue.log_on("ORD1")
    await firm.buy("2@0.80", {11: "A"})
    await firm.cancel("B", {11: "C"})

    steps = [text.split(" XYZ")[0] for _, text, _ in await story(venue, "B")]

    assert steps == [
        "Asked to buy 1",
        "Accepted as order 1",
        "Asked to replace A with: buy 1",
        "Replaced; 0 filled, 1 open",
        "Restated; 0 filled, 1 open",
        "Asked to cancel B",
        "Cancelled with 0 of 1 filled",
    ]
