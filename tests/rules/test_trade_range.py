"""Options 3, Section 15(a)(2)(A). The amount is 0.20, with 3 iterations of 250 ms."""

import pytest

from mrxsim.exchange.prices import BUY, SELL
from tests.support.market import MarketDriver
from tests.support.mirror import on_both_sides

market = on_both_sides()
market_without_opp = on_both_sides(settings={"opp_amount": "5.00"})


def three_offers(market):
    for price in ("1.00", "1.15", "1.30"):
        market.sell(f"10@{price}")


def posted_buy(market, order="30@1.45", **terms):
    """It fills 20, and posts the rest at 1.20."""
    three_offers(market)
    return market.buy(order, "buy", **terms)


@pytest.mark.parametrize("entry", ["limit", "market", "quote"])
def test_an_order_or_quote_trades_to_the_threshold_posts_there_and_goes_on_after_the_period(market, entry):
    three_offers(market)
    if entry == "quote":
        bought = market.quote("CM1", bid="30@1.45")
    else:
        bought = market.buy("30@1.45" if entry == "limit" else "30")
    assert bought.prints == ["10@1.00", "10@1.15"]
    assert (market.advance(249).prints, market.bids()) == ([], ["10@1.20"])
    assert market.advance(1).prints == ["10@1.30"]
    assert (market.bids(), market.timers()) == ([], [])


@pytest.mark.parametrize(("offer", "prints"), [("1.20", ["10@1.00", "10@1.20"]), ("1.21", ["10@1.00"])])
def test_an_order_trades_at_the_threshold_price_and_not_past_it(market, offer, prints):
    market.sell("10@1.00")
    market.sell(f"10@{offer}")
    assert market.buy("20@1.45").prints == prints


@pytest.mark.parametrize(("limit", "timers"), [("1.20", []), ("1.21", ["posting"])])
def test_only_a_limit_beyond_the_threshold_starts_a_posting_period(market, limit, timers):
    posted_buy(market, f"30@{limit}")
    assert (market.bids(), market.timers()) == (["10@1.20"], timers)
    market.advance(250)
    assert (market.bids(), market.timers()) == ([f"10@{limit}"], [])


def test_the_other_side_is_not_firm_during_the_posting_period(market):
    posted_buy(market)
    assert (market.is_firm(BUY), market.is_firm(SELL)) == (True, False)
    market.advance(250)
    assert (market.is_firm(BUY), market.is_firm(SELL)) == (True, True)


def test_each_iteration_gets_its_posting_period_and_then_the_rest_is_returned(market_without_opp):
    market = market_without_opp
    market.sell("10@1.00")
    market.buy("30@1.61", "buy")
    for price in ("1.20", "1.40", "1.60"):
        assert (market.advance(249).cancels, market.bids()) == ([], [f"20@{price}"])
        ended = market.advance(1)
    assert (ended.cancels, market.bids(), market.timers()) == ([("buy", "atr-returned")], [], [])


def test_an_order_that_reaches_its_limit_in_the_last_iteration_stays(market):
    market.sell("10@1.00")
    market.buy("30@1.60")
    assert (market.advance(1000).cancels, market.bids()) == ([], ["20@1.60"])


def test_a_returned_quote_goes_on_both_sides(market):
    market.sell("10@1.00")
    market.quote("CM1", "30@1.70", "30@1.80")
    assert market.advance(750).removed == [("CM1", "atr-returned")]
    assert (market.bids(), market.asks()) == ([], [])


def test_an_order_with_nothing_on_the_other_side_has_no_range(market):
    market.buy("10@1.00")
    market.buy("10@1.90")
    assert (market.bids(), market.timers()) == (["10@1.90", "10@1.00"], [])


@pytest.mark.parametrize(("limit", "returned"), [("1.20", False), ("1.21", True)])
def test_a_member_may_have_an_order_returned_instead_of_posted(market, limit, returned):
    bought = posted_buy(market, f"30@{limit}", atr_opt_out=True)
    assert (bought.prints, bought.cancels) == (["10@1.00", "10@1.15"], [("buy", "atr-returned")] * returned)
    assert (market.bids(), market.timers()) == ([] if returned else ["10@1.20"], [])


def test_a_member_may_have_a_quote_returned_instead_of_posted(market):
    three_offers(market)
    assert market.quote("CM1", "30@1.45", "5@1.50", atr_opt_out=True).removed == [("CM1", "atr-returned")]
    assert (market.bids(), market.asks()) == ([], ["10@1.30"])


@pytest.mark.parametrize("terms", [{"time_in_force": "ioc", "all_or_none": True}, {"time_in_force": "fok"}])
def test_all_or_none_and_fill_or_kill_orders_have_no_range(market, terms):
    assert posted_buy(market, **terms).prints == ["10@1.00", "10@1.15", "10@1.30"]


@pytest.mark.parametrize("is_iso", [False, True])
def test_an_ioc_order_or_an_iso_is_cancelled_at_the_threshold(market, is_iso):
    bought = posted_buy(market, time_in_force="ioc", intermarket_sweep=is_iso)
    assert (bought.prints, bought.cancels) == (["10@1.00", "10@1.15"], [("buy", "immediate-or-cancel")])


# The reference price and the amount


@pytest.mark.parametrize(
    ("away", "prints"),
    [({"ask": "5@0.95"}, 2), ({"ask": "5@0.94"}, 1), ({"ask": "5@0.94", "firm": False}, 2)],
)
def test_the_reference_price_is_the_away_offer_if_that_is_better(market, away, prints):
    market.away(**away)
    bought = posted_buy(market, time_in_force="ioc", intermarket_sweep=True)
    assert bought.prints == ["10@1.00", "10@1.15"][:prints]


def test_the_reference_price_is_the_booked_price_of_a_repriced_offer(market):
    market.away(bid="5@1.00")
    market.sell("10@0.95")
    market.sell("10@1.21")
    assert market.buy("20@1.45").prints == ["10@1.00"]
    assert market.bids() == ["10@1.20"]


@pytest.mark.parametrize(
    ("side", "category", "best", "limit", "threshold"),
    [
        (BUY, "penny", "1.99", "2.90", "2.09"),
        (BUY, "penny", "2.00", "2.90", "2.33"),
        (SELL, "penny", "1.99", "1.20", "1.89"),
        (SELL, "penny", "2.00", "1.20", "1.67"),
        (BUY, "penny", "2.90", "4.00", "3.20"),
        (SELL, "penny", "4.00", "3.00", "3.70"),
        (BUY, "penny-all", "2.90", "4.00", "2.97"),
        (BUY, "standard", "2.90", "4.00", "3.30"),
        (SELL, "standard", "3.10", "2.00", "2.65"),
    ],
)
def test_the_amount_goes_by_category_and_band_and_the_threshold_rounds_inward(
    side, category, best, limit, threshold
):
    bands = [{"from": "0", "amount": "0.10"}, {"from": "2.00", "amount": "0.33"}]
    market = MarketDriver(
        underlyings={"XYZ": {"increments": category}},
        settings={"atr_amount": {"penny": bands, "penny-all": "0.07", "standard": "0.45"}},
    )
    market.order(-side, f"1@{best}")
    market.order(side, f"2@{limit}")
    assert market.displayed(side) == [f"1@{threshold}"]


def test_a_change_of_settings_holds_from_the_next_iteration(market):
    posted_buy(market, "40@1.45")
    market.change_settings(atr_amount="0.05", atr_posting_ms=1000)
    market.advance(250)
    assert (market.advance(999).prints, market.bids()) == ([], ["20@1.25"])
    assert market.advance(1).prints == ["10@1.30"]


# During a Posting Period


@pytest.mark.parametrize(("size", "later"), [(9, ["1@1.30"]), (10, [])])
def test_contra_interest_trades_at_the_threshold_price(market, size, later):
    posted_buy(market)
    assert market.sell(f"{size}@1.10").prints == [f"{size}@1.20"]
    assert (market.timers(), market.is_firm(SELL)) == (["posting"] * len(later), not later)
    assert market.advance(250).prints == later


def test_contra_interest_beyond_the_threshold_waits_for_the_end_of_the_period(market):
    posted_buy(market)
    assert market.sell("4@1.21").prints == []
    assert market.advance(250).prints == ["4@1.21", "6@1.30"]


def test_the_side_that_is_not_firm_still_trades_and_same_side_interest_has_its_own_range(market):
    posted_buy(market)
    market.advance(100)
    assert market.buy("15@1.55").prints == ["10@1.30"]
    assert (market.bids(), market.timers()) == (["5@1.50", "10@1.20"], ["posting", "posting"])


@pytest.mark.parametrize(("bid", "threshold"), [("1.20", "1.40"), ("1.21", "1.41")])
@pytest.mark.parametrize("where", ["here", "away"])
def test_a_higher_national_best_bid_becomes_the_next_reference_price(market, where, bid, threshold):
    posted_buy(market, "40@1.45")
    market.buy(f"1@{bid}") if where == "here" else market.away(bid=f"1@{bid}")
    market.advance(250)
    assert market.bids()[0] == f"10@{threshold}"


def test_a_cancel_ends_the_posting_period(market):
    posted_buy(market)
    assert market.cancel("buy").cancels == [("buy", "requested")]
    assert (market.timers(), market.is_firm(SELL), market.advance(250).prints) == ([], True, [])


def test_a_replace_that_keeps_priority_keeps_the_posting_period(market):
    posted_buy(market)
    market.advance(200)
    assert market.replace("buy", "25@1.45").prints == []
    assert (market.advance(49).prints, market.bids()) == ([], ["5@1.20"])
    assert market.advance(1).prints == ["5@1.30"]


@pytest.mark.parametrize(
    ("order", "prints", "bids"), [("30@1.44", ["10@1.30"], []), ("30@1.25", [], ["10@1.25"])]
)
def test_a_replace_that_loses_priority_is_a_new_order_with_a_new_range(market, order, prints, bids):
    posted_buy(market)
    assert market.replace("buy", order).prints == prints
    assert (market.bids(), market.timers(), market.is_firm(SELL)) == (bids, [], True)


@pytest.mark.parametrize(("bid", "timers"), [("10@1.45", ["posting"]), ("10@1.10", []), ("0@0", [])])
def test_a_new_quote_ends_the_posting_period_unless_it_keeps_priority(market, bid, timers):
    three_offers(market)
    market.quote("CM1", bid="30@1.45")
    assert (market.quote("CM1", bid=bid).prints, market.timers()) == ([], timers)


@pytest.mark.parametrize(
    ("offer", "prints", "bids"),
    [("1.30", ["10@1.30"], []), ("1.29", [], ["10@1.28"]), ("1.18", [], ["10@1.17"])],
)
def test_an_away_offer_that_arrives_in_the_period_is_met_at_its_end(market, offer, prints, bids):
    posted_buy(market)
    market.away(ask=f"5@{offer}")
    assert market.bids() == ["10@1.20"]
    assert (market.advance(250).prints, market.bids(), market.timers()) == (prints, bids, [])


# With away markets


@pytest.mark.parametrize(
    ("offer", "bids", "timers"), [("1.30", "10@1.29", []), ("1.31", "10@1.30", ["posting"])]
)
def test_an_order_follows_the_away_offer_only_to_the_threshold_set_on_arrival(market, offer, bids, timers):
    market.away(ask="5@1.10")
    market.buy("10@1.60")
    market.away(ask="5@1.25")
    market.away(ask=f"5@{offer}")
    assert (market.bids(), market.timers()) == ([bids], timers)


def test_the_range_limits_routing_and_later_ranges_route_with_no_new_timer(market):
    for exchange, price in (("A", "1.10"), ("B", "1.30"), ("C", "1.31")):
        market.away(ask=f"5@{price}", exchange=exchange)
    market.buy("15@1.60", routing="find")
    assert market.advance(200).routed == [("A", 5, "1.10"), ("B", 5, "1.30")]
    assert (market.advance(249).routed, market.bids()) == ([], ["5@1.30"])
    assert market.advance(1).routed == [("C", 5, "1.31")]


def test_an_order_that_first_meets_the_away_market_in_a_later_range_has_its_route_timer_then(market):
    market.away(ask="10@1.25")
    posted_buy(market, routing="find")
    assert (market.advance(449).routed, market.bids()) == ([], ["10@1.24"])
    assert market.advance(1).routed == [("C", 10, "1.25")]


def test_a_route_timer_that_a_posting_period_cuts_short_starts_again(market):
    market.away(ask="10@1.10")
    market.buy("10@1.60", routing="find")
    market.away(ask="10@1.31")
    assert (market.timers(), market.advance(449).routed) == (["posting"], [])
    assert market.advance(1).routed == [("C", 10, "1.31")]
