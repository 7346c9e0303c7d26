"""Section 13: allocation, the contra's choices, and early ends. Facilitation shares the first two."""

import pytest

from mrxsim.exchange.commands import AuctionTerms


@pytest.fixture(params=["pim", "facilitation"])
def paired(request, market):
    return getattr(market, request.param)


def test_with_no_competition_the_contra_takes_all_when_the_timer_ends(market, paired):
    paired("50@1.10")
    assert market.advance(99).events == []
    ended = market.advance(1)
    assert (ended.priced_fills, ended.cancels) == ([("C", 50, "1.10")], [])


def test_better_prices_fill_first_and_the_contra_gets_40_percent_of_the_original_size(market, paired):
    paired("50@1.10")
    market.respond("10@1.08", "R")
    market.respond("50@1.10", "CM1")
    ended = market.end()
    assert ended.priced_fills == [("R", 10, "1.08"), ("C", 20, "1.10"), ("CM1", 20, "1.10")]
    assert ended.cancels == [("C", "auction-over"), ("CM1", "auction-over")]


def test_customers_go_first_in_time_order_then_the_contra_then_the_rest_pro_rata(market, paired):
    paired("100@1.10")
    market.respond("25@1.10", "CM1")
    market.respond("4@1.10", "early", capacity="customer")
    market.sell("6@1.10", "late", capacity="customer")
    market.respond("75@1.10", "CM2")
    # 50 are left for 75:25, and 37.5 rounds up.
    assert market.end().fills == [("early", 4), ("late", 6), ("C", 40), ("CM2", 38), ("CM1", 12)]


@pytest.mark.parametrize(("customer", "rest"), [(45, [("C", 5)]), (50, [])])
def test_customers_can_leave_the_contra_less_than_its_share(market, paired, customer, rest):
    paired("50@1.10")
    market.respond("50@1.10", "CM1")
    market.respond(f"{customer}@1.10", "R", capacity="customer")
    assert market.end().fills == [("R", customer), *rest]


def test_the_contra_takes_what_the_others_leave(market, paired):
    paired("50@1.10")
    market.respond("7@1.10", "CM1")
    assert market.end().fills == [("C", 43), ("CM1", 7)]


def test_enough_at_better_prices_leaves_the_contra_nothing(market, paired):
    paired("50@1.10")
    market.respond("40@1.09", "CM1")
    market.respond("30@1.07", "CM2")
    assert market.end().priced_fills == [("CM2", 30, "1.07"), ("CM1", 20, "1.09")]


@pytest.mark.parametrize(("size", "share"), [(1, 1), (2, 1), (3, 2), (51, 21)])
def test_the_contras_share_rounds_up(market, size, share):
    market.pim(f"{size}@1.10")
    market.respond("100@1.10", "CM1")
    assert market.end().fills[0] == ("C", share)


@pytest.mark.parametrize(
    ("percent", "offered", "fills"),
    [(10, 50, [("C", 5), ("CM1", 45)]), (0, 50, [("CM1", 50)]), (0, 30, [("C", 20), ("CM1", 30)])],
)
def test_the_contra_may_ask_for_less(market, paired, percent, offered, fills):
    paired("50@1.10", percent=percent)
    market.respond(f"{offered}@1.10", "CM1")
    assert market.end().fills == fills


def test_resting_orders_and_quotes_compete_with_no_entitlement(market, paired):
    market.quote("PM1", "10@1.00", "20@1.10")
    paired("50@1.10")
    market.sell("30@1.10", "order")
    market.respond("50@1.10", "CM1")
    assert market.end().fills == [("C", 20), ("CM1", 15), ("order", 9), ("PM1", 6)]
    assert market.asks() == ["35@1.10"]


def test_shown_size_goes_before_a_reserve_which_is_then_refreshed(market, paired):
    market.sell("100@1.10", "reserve", display_size=5)
    paired("50@1.10")
    market.respond("10@1.10", "CM1")
    assert market.end().fills == [("C", 20), ("CM1", 10), ("reserve", 5), ("reserve", 15)]
    assert market.asks() == ["5@1.10"]


def test_auto_match_matches_each_better_price(market, paired):
    paired("100@1.10", auto_match="any")
    market.respond("10@1.06", "CM1")
    market.respond("15@1.08", "CM2")
    assert market.end().priced_fills == [
        ("CM1", 10, "1.06"),
        ("C", 10, "1.06"),
        ("CM2", 15, "1.08"),
        ("C", 15, "1.08"),
        ("C", 50, "1.10"),
    ]


def test_auto_match_stops_at_its_limit(market, paired):
    paired("100@1.10", auto_match="1.08")
    market.respond("10@1.07", "CM1")
    market.respond("15@1.08", "CM2")
    assert market.end().fills == [("CM1", 10), ("CM2", 15), ("C", 15), ("C", 60)]


@pytest.mark.parametrize(
    ("offered", "fills"),
    [
        (39, [("CM2", 39, "1.08"), ("C", 39, "1.08"), ("C", 2, "1.10")]),
        (40, [("C", 40, "1.08"), ("CM2", 40, "1.08")]),
        (100, [("C", 40, "1.08"), ("CM2", 40, "1.08")]),
    ],
)
def test_with_auto_match_the_final_price_is_where_twice_the_others_size_completes_the_order(
    market, paired, offered, fills
):
    """80 are left after 1.06. The 10 matched there do not come off the contra's 40."""
    paired("100@1.10", auto_match="any")
    market.respond("10@1.06", "CM1")
    market.respond(f"{offered}@1.08", "CM2")
    assert market.end().priced_fills[2:] == fills


def test_in_a_pim_a_better_priced_customer_trades_at_its_own_price(market):
    market.pim("50@1.10")
    market.respond("10@1.08", "R", capacity="customer")
    assert market.end().priced_fills == [("R", 10, "1.08"), ("C", 40, "1.10")]


def test_the_contra_may_improve_its_price(market):
    market.pim("50@1.10")
    market.respond("50@1.09", "CM1")
    market.respond("50@1.08", "CM2")
    assert market.replace("C", "50@1.08").refused is None
    assert market.end().priced_fills == [("C'", 20, "1.08"), ("CM2", 30, "1.08")]


@pytest.mark.parametrize(
    ("name", "order", "terms", "code"),
    [
        ("A", "50@1.11", {}, "auction-fixed"),
        ("C", "49@1.09", {}, "auction-fixed"),
        ("C", "50@1.09", {"auction": AuctionTerms("pim", "contra", auto_match=True)}, "auction-fixed"),
        ("C", "50@1.10", {}, "response-price"),
        ("C", "50@1.11", {}, "response-price"),
        ("C", "50@0.99", {}, "response-price"),
        ("C", "50@1.095", {}, "minimum-increment"),
        ("C", "50", {}, "invalid-auction-terms"),
    ],
)
def test_any_other_change_to_a_pim_is_refused_and_it_runs_on(market, name, order, terms, code):
    market.pim("50@1.10")
    outcome = market.replace(name, order, **terms)
    assert (outcome.refused, outcome.cancels) == (code, [])
    assert market.end().priced_fills == [("C", 50, "1.10")]


@pytest.mark.parametrize(
    ("bid", "price"),
    [("order 1.07", "1.08"), ("quote 1.07", "1.07"), ("order 1.10", "1.10"), ("order 1.04", "1.05")],
)
def test_a_pim_trades_a_cent_above_a_resting_order_and_no_lower_than_a_quote(market, bid, price):
    market.pim("50@1.10")
    market.respond("50@1.05", "CM1")
    kind, at = bid.split()
    placed = market.buy(f"1@{at}") if kind == "order" else market.quote("CM2", bid=f"1@{at}")
    assert placed.fills == []
    assert {price for _, _, price in market.end().priced_fills} == {price}


def test_an_improved_contra_is_held_above_a_resting_order_too(market):
    market.pim("50@1.10")
    market.replace("C", "50@1.05")
    market.buy("1@1.07")
    assert market.end().priced_fills == [("C'", 50, "1.08")]


@pytest.mark.parametrize("kind", ["order", "quote", "replace"])
def test_a_bid_above_the_pims_price_ends_it_and_then_rests(market, kind):
    market.buy("5@1.01", "low")
    market.pim("50@1.10")
    market.respond("10@1.08", "R")
    outcome = {
        "order": lambda: market.buy("5@1.11"),
        "quote": lambda: market.quote("CM1", bid="5@1.11"),
        "replace": lambda: market.replace("low", "5@1.11"),
    }[kind]()
    assert outcome.priced_fills == [("R", 10, "1.08"), ("C", 40, "1.10")]
    assert (market.bids()[0], market.timers()) == ("5@1.11", [])


def test_the_pim_is_served_before_the_order_that_ends_it(market):
    market.pim("50@1.10")
    market.sell("10@1.09", "offer")
    assert market.buy("15@1.12").fills == [("offer", 10), ("C", 40)]
    assert market.bids() == ["15@1.12"]


def test_a_buy_that_will_not_rest_above_the_price_ends_nothing(market):
    market.pim("50@1.10")
    market.buy("5@1.10", "at the price")
    market.buy("5@1.15", time_in_force="ioc")
    market.sell("5@1.15")
    assert market.buy("5@1.15").prints == ["5@1.15"]
    market.away("10@1.00", "10@1.10")
    market.buy("5@1.15", "held at the away offer")
    assert market.running() == [1]
    assert market.away("10@1.00", "10@1.20").fills == [("C", 50)]


@pytest.mark.parametrize("order", ["5@1.20", "5@1.25"])
def test_a_buy_that_is_cancelled_for_locking_the_away_market_ends_nothing(market, order):
    market.pim("50@1.10")
    assert market.buy(order, "B", cancel_on_lock=True).cancels == [("B", "locks-away")]
    assert market.running() == [1]


def test_a_buy_that_is_returned_at_its_trade_range_ends_nothing(make_market):
    market = make_market(settings={"atr_amount": "0.02"})
    market.pim("50@1.10")
    market.sell("1@1.12")
    assert market.buy("5@1.20", "B", atr_opt_out=True).cancels == [("B", "atr-returned")]
    assert market.running() == [1]


@pytest.mark.parametrize(("size", "running", "bids"), [(10, [1], []), (11, [], ["1@1.15"])])
def test_a_buy_that_routes_ends_a_pim_only_if_some_of_it_comes_back_to_rest(market, size, running, bids):
    market.change_settings(auction_ms=1000)
    market.pim("50@1.10")
    market.away("10@1.00", "10@1.10")
    market.buy(f"{size}@1.15", capacity="customer", routing="find")
    assert market.advance(200).routed == [("C", 10, "1.10")]
    assert (market.running(), market.bids()) == (running, bids)


def test_a_buy_that_meets_only_its_own_quote_will_rest_and_so_ends_the_pim(market):
    market.quote("CM1", ask="10@1.15")
    market.pim("50@1.10")
    outcome = market.buy("5@1.15", firm="MMCA", badge="CM1", capacity="market-maker")
    assert (outcome.fills, market.bids()) == ([("C", 50)], ["5@1.15"])


def test_a_marketable_sell_trades_with_the_book_and_its_rest_joins_the_pim(market):
    market.buy("5@1.05", "bid")
    market.pim("50@1.10")
    assert market.sell("15@1.05", "S").fills == [("bid", 5)]
    assert market.end().priced_fills == [("S", 10, "1.05"), ("C", 40, "1.10")]


@pytest.mark.parametrize("mechanism", ["pim", "facilitation", "solicitation"])
def test_the_away_market_is_not_checked_again_at_the_end(market, mechanism):
    market.start(mechanism)
    market.away("10@1.00", "10@1.05")
    assert market.end().priced_fills == [("C", 500, "1.10")]
