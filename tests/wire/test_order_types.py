import pytest

from tests.support.api import api_client, away, reasons_of, set_away
from tests.support.replies import outline, rows


@pytest.fixture
async def offers(other):
    await other.sell("5@1.00")
    await other.sell("5@1.10")


@pytest.mark.parametrize(
    ("order", "fields", "after_the_ack", "bids"),
    [
        ("7", {}, ["5@1.00", "2@1.10"], []),
        ("7@1.05", {}, ["5@1.00"], ["2@1.05"]),
        ("7@1.05", {59: 1}, ["5@1.00"], ["2@1.05"]),
        ("7@1.05", {59: 3}, ["5@1.00", "cancelled: IOC REMAINDER CANCELLED"], []),
        ("10@1.10", {59: 4}, ["5@1.00", "5@1.10"], []),
        ("11@1.10", {59: 4}, ["cancelled: CANNOT FILL IN FULL"], []),
        ("5@1.05", {59: 3, 18: "G"}, ["5@1.00"], []),
        ("6@1.05", {59: 3, 18: "G"}, ["cancelled: CANNOT FILL IN FULL"], []),
        ("20@1.05", {111: 2}, ["5@1.00"], ["2@1.05"]),
    ],
)
async def test_each_order_type_against_two_offers(
    venue, firm, offers, book, order, fields, after_the_ack, bids
):
    assert outline(await firm.buy(order, fields)) == ["accepted", *after_the_ack]
    assert (await book(venue))[0] == bids


async def test_hidden_size_trades_after_all_shown_size_and_is_marked(venue, firm, other, book):
    await other.sell("20@1.10", {11: "R", 111: 5})
    await other.sell("3@1.10", {11: "L"})
    await firm.buy("10@1.10")
    assert rows(await other.sync(), 11, 32, 9730) == ["R 5 1", "L 3 1", "R 2 5"]
    assert await book(venue) == ([], ["5@1.10"])


async def test_a_bid_elects_a_stop_and_its_trade_elects_the_next(api, firm, other):
    await other.sell("1@1.10")
    await other.sell("5@1.15")
    waiting = await firm.buy("1", {11: "STOP", 40: 3, 99: "1.05"})
    waiting += await firm.buy("2@1.15", {11: "NEXT", 40: 4, 99: "1.10"})
    await other.buy("1@1.04")
    assert outline(waiting + await firm.sync()) == ["accepted", "accepted"]

    await other.buy("1@1.05")

    assert rows(await firm.sync(), 11, 32, 31) == ["STOP 1 1.10", "NEXT 2 1.15"]
    elected = ("elected", "the trade at 1.10 is at or above the stop price 1.10")
    assert elected in await reasons_of(api, "ORD1", "NEXT")


async def test_a_trade_elects_a_sell_stop(firm, other):
    await other.buy("10@1.00")
    await firm.sell("3", {40: 3, 99: "1.00"})
    await other.sell("1@1.00")
    assert outline(await firm.sync()) == ["3@1.00"]


async def test_a_stop_that_is_electable_on_arrival_is_cancelled(firm, other):
    await other.buy("1@1.00")
    assert outline(await firm.buy("1", {40: 3, 99: "1.00"})) == ["accepted", "cancelled: INVALID STOP PRICE"]
    assert outline(await firm.buy("1", {40: 3, 99: "1.01"})) == ["accepted"]


async def test_an_add_liquidity_only_order_steps_back_and_its_ack_keeps_the_price_sent(
    venue, firm, offers, book
):
    assert rows(await firm.buy("5@1.05", {847: "POST"}), 150, 44) == ["0 1.05"]
    assert await book(venue) == (["5@0.99"], ["5@1.00", "5@1.10"])


async def test_an_add_liquidity_only_order_is_cancelled_if_the_member_chose_that(start_venue):
    venue = await start_venue(sessions={"ORD1": {"add_liquidity_only": "cancel"}})
    await (await venue.log_on("ORD2")).buy("5@1.00")
    firm = await venue.log_on()
    assert outline(await firm.sell("5@1.00", {847: "POST"})) == ["accepted", "cancelled: POST ONLY REPRICE"]
    assert outline(await firm.sell("5@1.01", {847: "POST"})) == ["accepted"]


@pytest.mark.parametrize(
    ("choice", "notices", "bids"),
    [("reprice", [], ["5@0.99"]), ("cancel", ["removed: POST ONLY REPRICE"], [])],
)
async def test_a_post_only_quote_never_takes(start_venue, book, choice, notices, bids):
    venue = await start_venue(sessions={"QCM1": {"post_only": choice}})
    await (await venue.log_on()).sell("5@1.00")
    assert outline(await (await venue.log_on("QCM1")).quote("5@1.00")) == ["accepted", *notices]
    assert await book(venue) == (bids, ["5@1.00"])


async def test_a_market_sell_into_a_zero_bid_rests_at_the_lowest_increment(venue, firm, other, book):
    await set_away(api_client(venue), away("10@0.00", "10@0.05"))
    assert outline(await firm.sell("5")) == ["accepted"]
    assert await book(venue) == ([], ["5@0.01"])
    assert outline(await other.buy("5@0.02")) == ["accepted", "5@0.01"]
