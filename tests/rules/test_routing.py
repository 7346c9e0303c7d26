"""Options 5, Section 4: DNR, FIND and SRCH. The Route Timer is 200 ms."""

import pytest

from tests.support.mirror import on_both_sides

market = on_both_sides()
ROUTABLE = pytest.mark.parametrize("routing", ["find", "srch"])


def waiting_buy(market, routing="find", away="10@1.10", order="10@1.15", **terms):
    market.away(ask=away)
    return market.buy(order, "buy", routing=routing, **terms)


@ROUTABLE
@pytest.mark.parametrize("order", ["10@1.10", "10@1.15", "10"])
def test_a_routable_order_waits_repriced_for_the_route_timer_and_then_routes(market, routing, order):
    assert waiting_buy(market, routing, order=order).routed == []
    assert (market.advance(199).routed, market.bids()) == ([], ["10@1.09"])
    assert market.advance(1).routed == [("C", 10, "1.10")]
    assert (market.bids(), market.timers()) == ([], [])


@ROUTABLE
def test_an_order_short_of_the_away_offer_does_not_route(market, routing):
    waiting_buy(market, routing, order="10@1.09")
    assert (market.timers(), market.advance(1000).routed, market.bids()) == ([], [], ["10@1.09"])


@pytest.mark.parametrize(
    "terms",
    [
        {"routing": "dnr"},
        {"routing": "post"},
        {"time_in_force": "ioc"},
        {"time_in_force": "fok"},
        {"time_in_force": "ioc", "all_or_none": True},
    ],
)
def test_dnr_add_liquidity_only_and_immediate_orders_never_route(market, terms):
    assert waiting_buy(market, **{"routing": "srch"} | terms).routed == []
    assert (market.timers(), market.advance(1000).routed) == ([], [])


@pytest.mark.parametrize("capacity", ["customer", "professional", "firm", "market-maker"])
def test_any_capacity_may_route(market, capacity):
    waiting_buy(market, capacity=capacity)
    assert market.advance(200).routed == [("C", 10, "1.10")]


def test_a_routable_order_first_takes_what_is_here_at_the_away_price_or_better(market):
    for price in ("1.09", "1.10", "1.11"):
        market.sell(f"3@{price}")
    assert waiting_buy(market).prints == ["3@1.09", "3@1.10"]
    assert market.advance(200).routed == [("C", 4, "1.10")]


@pytest.mark.parametrize(("size", "shown"), [(9, "1@1.09"), (10, "1@1.10")])
def test_routed_fills_use_up_the_away_size(market, size, shown):
    waiting_buy(market, order=f"{size}@1.10")
    market.advance(200)
    market.buy("1@1.10")
    assert market.bids() == [shown]


def test_after_the_timer_an_order_takes_each_price_in_turn_here_first_and_then_posts(market):
    market.away(ask="3@1.12", exchange="A")
    market.away(ask="4@1.12", exchange="B")
    market.away(ask="9@1.11", exchange="I", firm=False)
    market.away(ask="9@1.16", exchange="W")
    market.sell("2@1.12")
    market.sell("2@1.15")
    waiting_buy(market, away="5@1.10", order="20@1.15")
    ended = market.advance(200)
    assert ended.routed == [("C", 5, "1.10"), ("A", 3, "1.12"), ("B", 4, "1.12")]
    assert ended.prints == ["2@1.12", "2@1.15"]
    kinds = [type(event).__name__ for event in ended.events]
    assert kinds[:5] == ["Routed", "Trade", "Routed", "Routed", "Trade"]
    assert market.bids() == ["4@1.15"]


def test_a_reserve_order_routes_its_whole_size(market):
    waiting_buy(market, display_size=2)
    assert market.advance(200).routed == [("C", 10, "1.10")]


def test_routing_away_the_last_of_an_offer_frees_the_orders_that_it_held(market):
    waiting_buy(market)
    market.buy("5@1.12")
    market.advance(200)
    assert market.bids() == ["5@1.12"]


def test_each_order_has_its_own_timer(market):
    waiting_buy(market, away="15@1.10")
    market.advance(50)
    market.buy("10@1.15", routing="find")
    assert market.advance(199).routed == [("C", 10, "1.10")]
    assert market.advance(1).routed == [("C", 5, "1.10")]
    assert market.bids() == ["5@1.15"]


# While the timer runs


@pytest.mark.parametrize(("size", "routed"), [(9, [("C", 1, "1.10")]), (10, [])])
def test_contra_interest_trades_at_the_away_price_while_the_timer_runs(market, size, routed):
    waiting_buy(market)
    assert market.sell(f"{size}@1.05").prints == [f"{size}@1.10"]
    assert market.timers() == ["route"] * len(routed)
    assert market.advance(200).routed == routed


def test_a_cancel_ends_the_route_timer(market):
    waiting_buy(market)
    assert market.cancel("buy").cancels == [("buy", "requested")]
    assert (market.timers(), market.advance(200).routed) == ([], [])


@pytest.mark.parametrize(
    ("order", "size", "wait"), [("9@1.15", 9, 50), ("11@1.15", 11, 200), ("10@1.14", 10, 200)]
)
def test_a_replace_restarts_the_route_timer_only_if_it_loses_priority(market, order, size, wait):
    waiting_buy(market, away="20@1.10")
    market.advance(150)
    market.replace("buy", order)
    assert market.advance(wait - 1).routed == []
    assert market.advance(1).routed == [("C", size, "1.10")]


def test_a_replace_to_a_price_short_of_the_away_offer_ends_the_timer(market):
    waiting_buy(market)
    market.replace("buy", "10@1.09")
    assert (market.timers(), market.bids()) == ([], ["10@1.09"])


@pytest.mark.parametrize("offer", ["1.05", "1.09", "1.11", "1.15"])
def test_an_away_move_within_the_limit_leaves_the_timer_running(market, offer):
    waiting_buy(market)
    market.advance(150)
    market.away(ask=f"10@{offer}")
    assert market.advance(49).routed == []
    assert market.advance(1).routed == [("C", 10, offer)]


@ROUTABLE
@pytest.mark.parametrize("away", [{"ask": "10@1.16"}, {}, {"ask": "10@1.10", "firm": False}])
def test_when_the_away_offer_goes_out_of_reach_the_order_trades_here_and_posts_at_once(market, routing, away):
    market.sell("4@1.12")
    waiting_buy(market, routing)
    assert market.away(**away).prints == ["4@1.12"]
    assert (market.bids(), market.timers()) == (["6@1.15"], [])


# After it has posted


@pytest.mark.parametrize("first_offer", ["4@1.10", "4@1.16"], ids=["routed", "not-marketable"])
def test_a_find_order_that_has_posted_routes_no_more(market, first_offer):
    waiting_buy(market, away=first_offer)
    market.advance(200)
    bids = market.bids()
    market.away(ask="10@1.14")
    assert (market.advance(1000).routed, market.bids()) == ([], bids)


@pytest.mark.parametrize(("offer", "routes"), [("1.16", False), ("1.15", True), ("1.12", True)])
def test_a_srch_order_routes_whenever_an_away_market_locks_or_crosses_it(market, offer, routes):
    market.buy("10@1.15", routing="srch")
    for left in (10, 6):
        market.away(ask=f"4@{offer}")
        assert (market.advance(199).routed, market.bids()) == ([], [f"{left if routes else 10}@1.15"])
        assert market.advance(1).routed == [("C", 4, offer)] * routes


def test_a_srch_order_keeps_its_place_if_the_lock_clears_before_its_timer_ends(market):
    market.buy("10@1.15", "srch", routing="srch", capacity="customer")
    market.buy("10@1.15", "later", capacity="customer")
    market.away(ask="4@1.15")
    market.away(ask="4@1.16")
    assert (market.timers(), market.sell("1@1.15").fills) == ([], [("srch", 1)])


def test_a_find_order_replaced_at_a_new_price_may_route_again(market):
    waiting_buy(market, order="10@1.05")
    market.replace("buy", "10@1.10")
    assert market.advance(200).routed == [("C", 10, "1.10")]


def test_a_new_route_timer_setting_holds_for_timers_that_start_later(market):
    waiting_buy(market, away="20@1.10")
    market.change_settings(route_timer_ms=1000)
    market.buy("3@1.15", routing="find")
    assert market.advance(999).routed == [("C", 10, "1.10")]
    assert market.advance(1).routed == [("C", 3, "1.10")]
