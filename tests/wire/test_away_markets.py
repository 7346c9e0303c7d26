"""With exchange C at 1.00 to 1.10, for 10 a side."""

import pytest

from tests.support.api import api_client, away, get, reasons_of, set_away
from tests.support.replies import outline, rows
from tests.support.venues import CALL

MARKET = away("10@1.00", "10@1.10")


@pytest.fixture
async def api(venue):
    api = api_client(venue)
    await set_away(api, MARKET)
    return api


async def test_a_buy_is_shown_an_increment_below_the_away_offer_and_trades_at_it(
    venue, api, firm, other, book
):
    assert rows(await firm.buy("10@1.15", {847: "DNR"}), 150, 44) == ["0 1.15"]
    assert await book(venue) == (["10@1.09"], [])
    assert outline(await other.sell("4@1.05")) == ["accepted", "4@1.10"]
    assert outline(await firm.sync()) == ["4@1.10"]


async def test_a_quote_is_repriced_too(venue, api, firm, book):
    assert outline(await (await venue.log_on("QCM1")).quote(ask="10@0.95")) == ["accepted"]
    assert await book(venue) == ([], ["10@1.01"])
    assert outline(await firm.buy("4@1.05")) == ["accepted", "4@1.00"]


async def test_an_order_follows_the_away_market_to_its_limit_in_silence(venue, api, firm, book):
    await firm.buy("10@1.15", {11: "A"})
    for offer, shown in (("1.13", "1.12"), ("1.20", "1.15")):
        await set_away(api, away(ask=f"10@{offer}"))
        assert await book(venue) == ([f"10@{shown}"], [])
    assert await firm.sync() == []
    assert ("repriced", "10 booked at the away offer of 1.13, shown at 1.12") in await reasons_of(
        api, "ORD1", "A"
    )


async def test_nothing_trades_through_a_firm_away_quote_but_a_sweep(api, firm, other):
    await other.sell("10@1.11")
    assert outline(await firm.buy("1@1.15", {59: 3})) == ["accepted", "cancelled: IOC REMAINDER CANCELLED"]
    assert outline(await firm.buy("2@1.15", {59: 3, 18: "f"})) == ["accepted", "2@1.11"]
    await set_away(api, MARKET | {"firm": False})
    assert outline(await firm.buy("3@1.15", {59: 3})) == ["accepted", "3@1.11"]


async def test_a_member_may_choose_a_cancel_but_not_for_a_customer(start_venue, book):
    venue = await start_venue(sessions={name: {"lock_or_cross": "cancel"} for name in ("ORD1", "QCM1")})
    await set_away(api_client(venue), MARKET)
    firm, maker = await venue.log_on(), await venue.log_on("QCM1")
    assert outline(await firm.buy("1@1.10")) == ["accepted", "cancelled: LOCKS OR CROSSES AWAY MARKET"]
    assert outline(await maker.quote("1@0.90", "1@1.00")) == [
        "accepted",
        "removed: LOCKS OR CROSSES AWAY MARKET",
    ]
    assert outline(await firm.buy("2@1.10", {204: 0})) == ["accepted"]
    assert await book(venue) == (["2@1.09"], [])


@pytest.mark.parametrize("strategy", ["FIND", "SRCH"])
async def test_a_routed_fill_names_its_market_and_uses_up_the_away_size(venue, api, firm, other, strategy):
    await set_away(api, MARKET, away(ask="8@1.11", exchange="X"))
    await other.sell("2@1.10")
    drop = await venue.log_on("DRP1")
    assert rows(await firm.buy("15@1.15", {847: strategy}), 32, 30, 9730) == ["0 - -", "2 - 2"]
    await venue.advance(199)
    assert await firm.sync() == []

    await venue.advance(1)

    fills = ["10 1.10 C 10 3", "3 1.11 X 10 0"]
    assert rows(await firm.sync(), 32, 31, 30, 9730, 151) == fills
    assert rows(await drop.sync(), 32, 31, 30, 9730, 151)[2:] == fills
    assert (await get(api, f"/series/{CALL}"))["away"] == [away("10@1.00"), away(ask="5@1.11", exchange="X")]


@pytest.mark.parametrize(("strategy", "routed"), [("DNR", []), ("FIND", []), ("SRCH", ["5@1.05"])])
async def test_only_a_search_order_routes_once_it_has_posted(venue, api, firm, strategy, routed):
    await firm.sell("5@1.05", {847: strategy})
    await set_away(api, away("10@1.05"))
    await venue.advance(200)
    assert outline(await firm.sync()) == routed


async def test_a_cancel_during_the_route_timer_stops_the_routing(venue, api, firm):
    await firm.buy("5@1.10", {11: "A", 847: "FIND"})
    await venue.advance(100)
    assert outline(await firm.cancel("A")) == ["cancelled"]
    await venue.advance(1000)
    assert (await firm.sync(), (await get(api, f"/series/{CALL}"))["away"]) == ([], [MARKET])


@pytest.mark.parametrize(("order", "routed"), [("3@1.10", ["3@1.10"]), ("5@1.05", [])])
async def test_a_replace_during_the_route_timer_changes_what_routes(venue, api, firm, order, routed):
    await firm.buy("5@1.10", {11: "A", 847: "FIND"})
    await venue.advance(100)
    assert outline(await firm.replace("A", 1, order)) == ["replaced"]
    await venue.advance(200)
    assert outline(await firm.sync()) == routed
