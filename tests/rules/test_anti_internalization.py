"""Options 3, Section 15(a)(3)(A). Firm MMCA has badges CM1 and CM4 on one account, and CM5 on another."""

import pytest

from tests.support.mirror import on_both_sides

REASON = "anti-internalization"


def tables(level):
    badges = [{"id": "CM1", "account": "A"}, {"id": "CM4", "account": "A"}, {"id": "CM5", "account": "B"}]
    return {
        "firms": {
            "MMCA": {"badges": badges, "anti_internalization": level},
            "MMCB": {"badges": [{"id": "CM2", "account": "A"}], "anti_internalization": level},
        },
        "underlyings": {"XYZ": {"competitive_market_makers": ["CM1", "CM2", "CM4", "CM5"]}},
    }


market = on_both_sides(**tables("badge"))
OWN = {"firm": "MMCA", "capacity": "market-maker", "badge": "CM1"}


@pytest.mark.parametrize(
    ("level", "protected"), [("badge", ["CM1"]), ("account", ["CM1", "CM4"]), ("firm", ["CM1", "CM4", "CM5"])]
)
@pytest.mark.parametrize("resting", ["CM1", "CM4", "CM5", "CM2"])
def test_resting_interest_of_the_same_badge_account_or_firm_is_cancelled(
    make_market, level, protected, resting
):
    market = make_market(**tables(level))
    market.quote(resting, ask="10@1.10")
    bought = market.buy("10@1.10", **OWN)
    if resting in protected:
        assert (bought.fills, bought.removed, market.bids()) == ([], [(resting, REASON)], ["10@1.10"])
    else:
        assert (bought.fills, bought.removed, market.bids()) == ([(resting, 10)], [], [])


def test_a_quote_cancels_a_resting_quote_of_the_same_firm(make_market):
    market = make_market(**tables("firm"))
    market.quote("CM5", "10@1.00", "10@1.10")
    assert market.quote("CM1", "4@1.10", "4@1.20").removed == [("CM5", REASON)]
    assert (market.bids(), market.asks()) == (["4@1.10"], ["4@1.20"])


@pytest.mark.parametrize("entry", ["order", "quote"])
@pytest.mark.parametrize(("price", "cancelled"), [("1.09", False), ("1.10", True)])
def test_a_resting_order_is_cancelled_whole_from_the_price_at_which_it_would_trade(
    market, entry, price, cancelled
):
    market.sell("50@1.10", "own", **OWN)
    bid = market.buy(f"1@{price}", **OWN) if entry == "order" else market.quote("CM1", bid=f"1@{price}")
    assert bid.cancels == [("own", REASON)] * cancelled
    assert (market.bids(), market.asks()) == ([f"1@{price}"], [] if cancelled else ["50@1.10"])


def test_a_cancelled_quote_goes_on_both_sides_and_needs_no_reentry(market):
    market.quote("CM1", "10@1.00", "10@1.10")
    market.buy("1@1.10", time_in_force="ioc", **OWN)
    assert (market.bids(), market.asks()) == ([], [])
    assert market.quote("CM1", ask="10@1.10").refused is None


def test_the_others_at_the_price_share_as_if_the_cancelled_quote_had_not_been_there(market):
    market.quote("PM1", ask="20@1.10")
    market.quote("CM1", ask="50@1.10")
    market.quote("CM2", ask="30@1.10")
    assert market.buy("20@1.10", **OWN).fills == [("PM1", 12), ("CM2", 8)]


@pytest.mark.parametrize(("size", "removed"), [(5, False), (6, True)])
def test_own_interest_stays_if_the_order_is_filled_before_reaching_it(market, size, removed):
    market.quote("CM1", ask="10@1.10")
    market.sell("5@1.10", "customer", capacity="customer")
    bought = market.buy(f"{size}@1.10", **OWN)
    assert (bought.fills, bought.removed) == ([("customer", 5)], [("CM1", REASON)] * removed)


@pytest.mark.parametrize(("size", "fills"), [(5, [("other", 5)]), (6, [])])
def test_a_fill_or_kill_order_does_not_count_its_own_interest(market, size, fills):
    market.quote("CM1", ask="10@1.10")
    market.sell("5@1.11", "other")
    bought = market.buy(f"{size}@1.11", time_in_force="fok", **OWN)
    assert (bought.fills, bought.removed) == (fills, [("CM1", REASON)] * len(fills))


def test_it_holds_for_an_order_that_trades_later_than_its_arrival(market):
    market.quote("CM1", ask="10@1.12")
    market.away(ask="10@1.10")
    assert market.buy("10@1.15", **OWN).removed == []
    moved = market.away()
    assert (moved.fills, moved.removed) == ([], [("CM1", REASON)])


def test_orders_in_other_capacities_trade_with_their_own_firm(make_market):
    market = make_market(**tables("firm"))
    market.quote("CM1", ask="10@1.10")
    assert market.buy("10@1.10", firm="MMCA").fills == [("CM1", 10)]


@pytest.mark.parametrize(("sub_account", "trades_with"), [("CM4", "CM1"), ("CM1", "CM4"), ("DESK", "CM4")])
async def test_a_market_makers_order_is_of_the_badge_in_tag_440_or_else_the_firms_first(
    start_venue, sub_account, trades_with
):
    venue = await start_venue(**tables("badge"), sessions={"OCM1": {"firm": "MMCA"}})
    quotes, orders = await venue.log_on("QCM1"), await venue.log_on("OCM1")
    for badge in ("CM1", "CM4"):
        await quotes.quote(ask="5@1.10", fields={50: badge, 117: badge})
    await orders.buy("10@1.10", {204: 5, 440: sub_account})
    assert [message[117] for message in await quotes.sync() if message[35] == "8"] == [trades_with]
