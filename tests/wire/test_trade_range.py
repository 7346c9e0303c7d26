"""The Acceptable Trade Range: 0.20 wide, with 250 ms Posting Periods and three ranges."""

import pytest

from tests.support.api import api_client, away, patch, reasons_of, set_away
from tests.support.replies import entries, outline, rows
from tests.support.requests import market_data


async def offer(venue):
    seller = await venue.log_on("ORD2")
    for price in ("1.00", "1.15", "1.30"):
        await seller.sell(f"10@{price}", {11: price})
    return seller


@pytest.fixture
async def seller(venue, firm):
    """Order A is in its first Posting Period, with 10 left."""
    seller = await offer(venue)
    assert outline(await firm.buy("30@1.45", {11: "A"})) == ["accepted", "10@1.00", "10@1.15"]
    await seller.sync()
    return seller


async def test_an_order_posts_at_the_threshold_and_then_goes_on(venue, api, firm, seller, book):
    await venue.advance(249)
    assert (await book(venue), await firm.sync()) == ((["10@1.20"], ["10@1.30"]), [])
    await venue.advance(1)
    assert outline(await firm.sync()) == ["10@1.30"]
    detail = dict(await reasons_of(api, "ORD1", "A"))["atr-posted"]
    assert "Threshold Price 1.20, from the reference price 1.00" in detail


async def test_the_other_side_is_not_firm_for_the_posting_period(venue, firm, seller):
    data = await venue.log_on("DAT1")
    [snapshot] = await data.ask("V", market_data(types="01"))
    assert entries(snapshot, 269, 270, 276) == ["0 1.20 -", "1 1.30 I"]
    await firm.cancel("A")
    [update] = await data.sync()
    assert entries(update, 279, 269, 270, 276) == ["2 0 1.20 -", "1 1 1.30 -"]


async def test_contra_interest_trades_at_the_threshold(firm, seller):
    assert outline(await seller.sell("4@1.10")) == ["accepted", "4@1.20"]
    assert outline(await firm.sync()) == ["4@1.20"]


async def test_a_better_bid_during_the_period_becomes_the_next_reference(venue, seller, book):
    await seller.cancel("1.30")
    await seller.buy("1@1.22")
    await venue.advance(250)
    assert await book(venue) == (["10@1.42", "1@1.22"], [])


async def test_a_cancel_ends_the_period(venue, firm, seller, book):
    assert outline(await firm.cancel("A")) == ["cancelled"]
    await venue.advance(1000)
    assert (await firm.sync(), await book(venue)) == ([], ([], ["10@1.30"]))


async def test_a_smaller_replacement_keeps_the_period(venue, firm, seller):
    await venue.advance(200)
    assert outline(await firm.replace("A", 1, "24@1.45")) == ["replaced"]
    await venue.advance(50)
    assert outline(await firm.sync()) == ["4@1.30"]


async def test_an_away_offer_that_arrives_during_the_period_is_not_traded_through(
    venue, api, firm, seller, book
):
    await set_away(api, away(ask="10@1.25"))
    await venue.advance(250)
    assert (await firm.sync(), await book(venue)) == ([], (["10@1.24"], ["10@1.30"]))


async def test_what_is_left_after_the_last_range_is_returned(venue, firm, other, book):
    await other.buy("1@2.00")
    await firm.sell("5")
    for price in ("1.80", "1.60", "1.40"):
        assert await book(venue) == ([], [f"4@{price}"])
        await venue.advance(250)
    assert rows(await firm.sync(), 150, 14, 151, 103, 58) == ["4 1 0 18 SUSPEND"]


async def test_a_quote_has_a_range_too_and_the_settings_change_it(venue, api):
    await offer(venue)
    await patch(api, "/settings", {"atr_amount": "0.10", "atr_iterations": 1, "atr_posting_ms": 50})
    maker = await venue.log_on("QCM1")
    assert outline(await maker.quote("30@1.45")) == ["accepted", "10@1.00"]
    await venue.advance(50)
    assert outline(await maker.sync()) == ["removed: SUSPEND"]


async def test_a_member_who_opts_out_gets_the_rest_back_at_once(start_venue):
    venue = await start_venue(sessions={"ORD1": {"atr_opt_out": True}})
    await offer(venue)
    reports = await (await venue.log_on()).buy("30@1.45", {11: "A"})
    assert outline(reports) == ["accepted", "10@1.00", "10@1.15", "cancelled: SUSPEND"]
    assert (await reasons_of(api_client(venue), "ORD1", "A"))[-1][0] == "atr-returned"


async def test_an_all_or_none_order_has_no_range(venue, firm):
    await offer(venue)
    assert outline(await firm.buy("30@1.45", {59: 3, 18: "G"})) == [
        "accepted",
        "10@1.00",
        "10@1.15",
        "10@1.30",
    ]
