"""The outcomes that are peculiar to Facilitation, Solicitation and Block."""

import pytest

MOVED = [("A", "auction-market-moved"), ("C", "auction-market-moved")]


def test_a_better_priced_customer_gets_the_facilitation_price(market):
    market.facilitation("50@1.10")
    market.respond("10@1.07", "R", capacity="customer")
    market.sell("5@1.08", "resting", capacity="customer")
    market.respond("10@1.08", "CM1")
    assert market.end().priced_fills == [
        ("R", 10, "1.10"),
        ("resting", 5, "1.10"),
        ("CM1", 10, "1.08"),
        ("C", 25, "1.10"),
    ]


def test_if_all_of_a_facilitation_is_improved_a_customer_gets_its_own_price(market):
    market.facilitation("50@1.10")
    market.respond("10@1.07", "R", capacity="customer")
    market.respond("40@1.08", "CM1")
    assert market.end().priced_fills == [("R", 10, "1.07"), ("CM1", 40, "1.08")]


def test_auto_match_matches_a_customer_at_the_customers_own_price(market):
    market.facilitation("50@1.10", auto_match="any")
    market.respond("10@1.07", "R", capacity="customer")
    assert market.end().priced_fills == [("R", 10, "1.10"), ("C", 10, "1.07"), ("C", 30, "1.10")]


def test_a_facilitation_through_the_books_offer_takes_that_offer_first(market):
    market.quote("CM1", "10@1.00", "20@1.08")
    market.facilitation("50@1.10")
    assert market.end().priced_fills == [("CM1", 20, "1.08"), ("C", 30, "1.10")]


@pytest.mark.parametrize("mechanism", ["facilitation", "solicitation"])
@pytest.mark.parametrize(("bid", "capacity"), [("1@1.11", "firm"), ("1@1.10", "customer")])
def test_a_higher_bid_or_a_customers_at_the_price_cancels_both_sides_at_the_end(
    market, mechanism, bid, capacity
):
    market.start(mechanism)
    assert market.buy(bid, capacity=capacity).cancels == []
    ended = market.end()
    assert (ended.fills, ended.cancels) == ([], MOVED)


@pytest.mark.parametrize("mechanism", ["facilitation", "solicitation"])
def test_a_firms_bid_at_the_price_cancels_nothing(market, mechanism):
    market.start(mechanism)
    market.buy("1@1.10")
    assert market.end().fills == [("C", 500)]


def test_a_facilitation_is_cancelled_if_any_of_it_would_trade_below_the_bid(market):
    market.facilitation("50@1.10")
    market.respond("1@1.05", "R")
    market.buy("1@1.06")
    assert market.end().cancels == [*MOVED, ("R", "auction-over")]


def test_a_solicitation_crosses_whole_unless_all_of_it_can_be_improved(market):
    market.solicitation("500@1.10")
    market.respond("499@1.08", "CM1")
    market.respond("500@1.10", "CM2")
    ended = market.end()
    assert ended.priced_fills == [("C", 500, "1.10")]
    assert ended.cancels == [("CM1", "auction-over"), ("CM2", "auction-over")]


def test_enough_at_better_prices_takes_a_solicitation_from_its_contra(market):
    market.solicitation("500@1.10")
    market.respond("300@1.09", "CM1")
    market.sell("100@1.09", "order")
    market.respond("100@1.09", "R", capacity="customer")
    market.respond("200@1.07", "CM2")
    ended = market.end()
    assert ended.priced_fills == [
        ("CM2", 200, "1.07"),
        ("R", 100, "1.09"),
        ("CM1", 150, "1.09"),
        ("order", 50, "1.09"),
    ]
    assert ended.cancels[0] == ("C", "auction-over")


def test_with_a_customer_at_the_price_and_enough_size_the_contra_is_left_out(market):
    market.solicitation("500@1.10")
    market.respond("100@1.09", "CM1")
    market.respond("399@1.10", "CM2")
    market.sell("1@1.10", "customer", capacity="customer")
    assert market.end().fills == [("CM1", 100), ("customer", 1), ("CM2", 399)]


@pytest.mark.parametrize("price", ["1.10", "1.09"])
def test_with_a_customer_and_too_little_size_a_solicitation_is_cancelled(market, price):
    market.solicitation("500@1.10")
    market.respond("498@1.10", "CM1")
    market.respond(f"1@{price}", "R", capacity="customer")
    ended = market.end()
    assert ended.fills == []
    assert ended.cancels[:2] == [("A", "solicitation-customer"), ("C", "solicitation-customer")]


def test_a_solicitation_never_trades_through_a_new_offer(market):
    market.solicitation("500@1.10")
    market.sell("1@1.09")
    assert market.end().cancels == MOVED


def test_a_solicitation_leaves_out_a_response_that_the_bid_has_passed(market):
    market.solicitation("500@1.10")
    market.respond("500@1.05", "R")
    market.buy("1@1.06")
    assert market.end().priced_fills == [("C", 500, "1.10")]


def test_a_block_trades_at_the_one_price_that_fills_the_most(market):
    market.block("100@1.10")
    market.respond("20@1.05", "CM1")
    market.sell("30@1.08", "order")
    market.respond("50@1.11", "CM2")
    ended = market.end()
    assert ended.priced_fills == [("CM1", 20, "1.08"), ("order", 30, "1.08")]
    assert ended.cancels == [("A", "auction-over"), ("CM2", "auction-over")]


def test_of_prices_that_fill_a_block_it_gets_the_best_with_customers_first_and_then_pro_rata(market):
    market.block("100@1.10")
    market.respond("50@1.05", "CM1")
    market.respond("20@1.07", "CM2")
    market.quote("PM1", ask="60@1.07")
    market.respond("10@1.07", "R", capacity="customer")
    market.respond("100@1.08", "CM3")
    ended = market.end()
    assert ended.fills == [("CM1", 50), ("R", 10), ("PM1", 30), ("CM2", 10)]
    assert {price for _, _, price in ended.priced_fills} == {"1.07"}


def test_a_block_trades_within_the_nbbo_as_it_stands_at_the_end(market):
    market.block("100@1.15")
    market.respond("10@1.02", "CM1")
    market.respond("90@1.12", "CM2")
    market.away("10@1.04", "10@1.11")
    assert market.end().priced_fills == [("CM1", 10, "1.04")]


def test_a_block_trades_at_an_away_bid_that_has_crossed_the_books_offer(market):
    market.sell("100@1.05", "offer")
    market.block("50@1.10")
    market.away("10@1.07", "10@1.20")
    assert market.end().priced_fills == [("offer", 50, "1.07")]


def test_a_block_that_meets_nothing_is_cancelled(market):
    market.block("50@1.10")
    assert market.end().cancels == [("A", "block-unfilled")]


@pytest.mark.parametrize("terms", [{"time_in_force": "fok"}, {"all_or_none": True}])
@pytest.mark.parametrize(("offered", "fills"), [(49, []), (50, [("R", 50)])])
def test_an_all_or_none_block_fills_whole_or_not_at_all(market, terms, offered, fills):
    market.block("50@1.10", **terms)
    market.respond(f"{offered}@1.10", "R")
    assert market.end().fills == fills


def test_no_refusal_gives_away_what_a_block_hides(market):
    market.block("50@1.10", hidden=("side", "price"))
    assert market.respond("50@1.10", "wrong side", same_side=True).refused is None
    assert market.respond("50@1.15", "too high").refused is None
    assert market.end().fills == []
    market.block("50@1.10", "B")
    assert market.respond("50@1.10", "R", same_side=True).refused == "invalid-auction-terms"


@pytest.mark.parametrize("mechanism", ["facilitation", "solicitation", "block"])
def test_an_improved_price_may_be_that_of_a_customers_new_bid(market, mechanism):
    market.start(mechanism)
    market.respond("500@1.05", "R")
    market.buy("1@1.05", capacity="customer")
    assert market.end().priced_fills == [("R", 500, "1.05")]
