"""Section 8(e) to (i): opening with a quote or a trade, the Potential Opening Price, and its range."""

import pytest

from mrxsim.exchange import events
from tests.support.market import MarketDriver
from tests.support.mirror import on_both_sides
from tests.support.opening import (
    PRE_OPEN,
    ROUTABLE,
    TO_FORCED_MS,
    executed,
    paragraph,
    set_previous_close,
    start,
    volume,
    waiting_for,
)
from tests.support.venues import NICKEL_CALL

market = on_both_sides(**PRE_OPEN)


@pytest.fixture
def one_way():
    """For rules that are not the same on both sides."""
    return MarketDriver(**PRE_OPEN)


def test_e_with_nothing_locked_or_crossed_the_series_opens_with_its_best_quotes_and_orders(market):
    market.quote("PM1", "10@0.80", "10@1.40")  # no Quality Opening Market
    market.buy("3@1.04")
    market.sell("4@1.05")
    assert (start(market).prints, paragraph(market)) == ([], "(e)")
    assert (market.bids()[0], market.asks()[0]) == ("3@1.04", "4@1.05")


@pytest.mark.parametrize("terms", [{"capacity": "customer"}, {"routing": "find"}], ids=["dnr", "firm"])
def test_e_an_order_that_cannot_route_may_cross_the_abbo_and_is_repriced(market, terms):
    market.quote("PM1", "10@1.00", "10@1.10")
    market.away("10@1.00", "10@1.05")
    market.buy("3@1.08", **terms)
    assert (start(market).routed, paragraph(market), market.bids()[0]) == ([], "(e)", "3@1.04")


@pytest.mark.parametrize("capacity", ["customer", "professional"])
def test_e_a_routable_order_that_locks_the_abbo_prevents_an_opening_with_a_quote(market, capacity):
    market.quote("PM1", "10@1.00", "10@1.10")
    market.away("10@1.00", "10@1.05")
    market.buy("3@1.05", capacity=capacity, routing="srch")
    start(market)
    assert market.state() == "opening"


def test_e_a_zero_bid_with_no_abbo_and_no_quality_market_goes_to_price_discovery(one_way):
    one_way.quote("PM1", "10@0", "10@0.11")
    (message,) = start(one_way).of(events.Imbalance)
    assert (message.price, message.matched, message.size) == (0, 0, 0)
    one_way.advance(TO_FORCED_MS - 1)
    assert one_way.state() == "opening"
    one_way.advance(1)
    assert (paragraph(one_way), one_way.bids(), one_way.asks()) == ("(j)(5)", [], ["10@0.11"])


@pytest.mark.parametrize(
    "cure",
    [lambda m: m.buy("1@0.01"), lambda m: m.away(ask="5@0.20"), lambda m: m.quote("CM1", "1@0", "1@0.10")],
    ids=["i-a-bid", "ii-an-abbo", "iii-a-quality-market"],
)
def test_e_any_one_of_the_three_lets_a_zero_bid_quote_open(one_way, cure):
    one_way.quote("PM1", "10@0", "10@0.11")
    cure(one_way)
    start(one_way)
    assert paragraph(one_way) == "(e)"


def test_f_the_pre_market_bbo_is_the_best_of_all_valid_width_quotes(market):
    market.quote("PM1", "1@0.90", "1@1.12")
    market.quote("CM1", "1@1.04", "1@1.30")  # together 1.04 to 1.12, a Quality Opening Market
    market.buy("5@1.11")
    market.sell("5@1.11")
    assert (volume(start(market)), paragraph(market)) == ("5@1.11", "(h)(3)")


def test_g_the_price_is_the_one_at_which_the_most_contracts_trade(market):
    market.quote("PM1", "10@1.00", "10@1.10")
    for order in ("5@1.08", "10@1.06", "10@1.03"):
        market.buy(order)
    for order in ("8@1.02", "4@1.06", "10@1.07"):
        market.sell(order)
    assert volume(start(market)) == "12@1.06"  # 8 could trade below it, and 5 above


def test_g1_prices_that_leave_nothing_unexecuted_give_their_mid_point(market):
    market.quote("PM1", "10@1.00", "10@1.10")
    market.buy("10@1.06")
    market.sell("10@1.04")
    assert (volume(start(market)), market.state()) == ("10@1.05", "open")


def test_g1_a_price_that_would_leave_contracts_is_no_end_of_the_mid_point(market):
    market.quote("PM1", "10@1.00", "10@1.10")
    market.buy("10@1.09")
    market.buy("5@1.06")
    market.sell("10@1.01")
    assert volume(start(market)) == "10@1.08"  # of 1.07 to 1.09


@pytest.mark.parametrize(
    ("close", "price"), [(None, "1.06"), ("0.50", "1.05"), ("1.05", "1.05"), ("1.06", "1.06"), ("2", "1.06")]
)
def test_g1_a_mid_point_is_rounded_toward_the_previous_close_or_else_up(one_way, close, price):
    if close:
        set_previous_close(one_way, close)
    one_way.quote("PM1", "10@1.00", "10@1.10")
    one_way.buy("10@1.07")
    one_way.sell("10@1.04")
    assert volume(start(one_way)) == f"10@{price}"


@pytest.mark.parametrize(("close", "price"), [(None, "3.05"), ("2.00", "3.00")])
def test_g1_a_mid_point_above_three_dollars_is_rounded_to_the_larger_increment(one_way, close, price):
    if close:
        set_previous_close(one_way, close)
    one_way.quote("PM1", "10@2.96", "10@3.10")
    one_way.buy("10@3.05")
    one_way.sell("10@2.97")
    assert volume(start(one_way)) == f"10@{price}"  # from 3.01


def test_g1_a_class_in_nickels_rounds_to_a_nickel(one_way):
    one_way.quote("PM1", "10@1.00", "10@1.15", series=NICKEL_CALL)
    one_way.buy("10@1.10", series=NICKEL_CALL)
    one_way.sell("10@1.05", series=NICKEL_CALL)
    one_way.set_underlying("open", "NKL")
    assert volume(one_way.advance(100)) == "10@1.10"


def test_g2_with_contracts_left_the_price_is_the_last_executable_one_of_the_larger_side(market):
    market.quote("PM1", "10@1.00", "10@1.10")
    market.buy("6@1.09", "B1")
    market.buy("9@1.07", "B2")
    market.buy("9@1.03", "B3")
    market.sell("10@1.02", "S")
    opening = start(market)
    assert (volume(opening), executed(opening)) == ("10@1.07", {"B1": 6, "B2": 4, "S": 10})
    assert market.bids()[0] == "5@1.07"


def test_g3_a_better_away_price_that_routable_interest_cannot_satisfy_bounds_the_price(market):
    market.quote("PM1", "10@1.00", "10@1.10")
    market.away("10@1.00", "10@1.06")
    market.buy("20@1.08")
    market.sell("10@1.04")
    assert volume(start(market)) == "10@1.06"


def test_h1_a_price_within_the_pre_market_bbo_and_the_abbo_opens_with_no_quality_market(market):
    market.quote("PM1", "10@0.80", "10@1.30")
    market.away("10@1.00", "10@1.40")
    market.buy("5@1.30")
    assert (volume(start(market)), paragraph(market)) == ("5@1.30", "(h)(1)")


def test_h1_a_price_within_the_abbo_alone_goes_to_price_discovery(market):
    market.quote("PM1", "10@1.00", "10@1.10")
    market.away("10@1.00", "10@1.40")
    market.buy("11@1.11")
    assert (start(market).prints, market.state()) == ([], "opening")


def test_h2_a_crossed_pre_market_bbo_opens_within_the_abbo(market):
    market.quote("PM1", "10@1.00", "10@1.10")
    market.quote("CM1", "10@1.14", "10@1.24")
    market.away("10@1.00", "10@1.20")
    assert (volume(start(market)), paragraph(market)) == ("10@1.12", "(h)(2)")


def test_h2_an_abbo_with_a_zero_bid_will_not_do(one_way):
    one_way.quote("PM1", "10@1.00", "10@1.10")
    one_way.quote("CM1", "10@1.14", "10@1.24")
    one_way.away("10@0", "10@1.20")
    assert (start(one_way).prints, one_way.state()) == ([], "opening")


@pytest.mark.parametrize(("ask", "opens"), [("1.10", "(h)(3)"), ("1.11", None)])
def test_h3_with_no_abbo_the_pre_market_bbo_must_be_a_quality_opening_market(market, ask, opens):
    market.quote("PM1", "10@1.00", f"10@{ask}")
    market.buy("5@1.05")
    market.sell("5@1.05")
    start(market)
    assert paragraph(market) == opens


def test_h3_with_no_abbo_a_crossed_pre_market_bbo_goes_to_price_discovery(market):
    market.quote("PM1", "10@1.00", "10@1.10")
    market.quote("CM1", "10@1.14", "10@1.24")
    assert start(market).prints == []
    assert (volume(market.advance(250)), paragraph(market)) == ("10@1.12", "(j)(2)")


def test_h3_i_the_pre_market_bbo_is_a_boundary_of_the_mid_point(market):
    market.quote("PM1", "10@1.00", "10@1.10")
    market.buy("10@1.50")
    assert volume(start(market)) == "10@1.10"  # 1.10 to 1.50, cut to 1.10


def test_h3_i_the_abbo_is_a_boundary_of_the_mid_point(market):
    market.quote("PM1", "10@1.00", "10@1.20")
    market.away("10@1.00", "10@1.08")
    market.buy("10@1.18")
    market.sell("10@1.04")
    assert volume(start(market)) == "10@1.06"  # 1.04 to 1.18, cut to 1.08


def test_h_market_orders_alone_trade_in_the_middle_of_the_quotes(market):
    market.quote("PM1", "10@1.00", "10@1.10")
    market.buy("10")
    market.sell("10")
    assert volume(start(market)) == "10@1.05"


@pytest.mark.parametrize(
    ("quotes", "away", "expected"),
    [
        ([("1.00", "1.10"), ("1.02", "1.14")], None, "0.92 to 1.20"),
        ([("1.00", "1.10")], ("1.03", "1.08"), "0.93 to 1.18"),
        ([("0.05", "0.30")], None, "0.01 to 0.40"),
        ([("2.80", "2.98")], None, "2.70 to 3.05"),
        ([("1.00", "1.10"), ("1.12", "1.20")], ("0.95", "1.25"), "0.95 to 1.25"),
        ([("1.00", "1.10")], ("1.10", "1.25"), "1.10 to 1.25"),
        ([("1.00", "1.10"), ("1.10", "1.24")], None, "1.00 to 1.24"),
    ],
    ids=["i1-i2", "i1-i2-away", "i1-floor", "i2-increment", "i3-each-other", "i3-abbo", "i4"],
)
def test_i_the_opening_quote_range(one_way, quotes, away, expected):
    for badge, (bid, ask) in zip(("PM1", "CM1"), quotes, strict=False):
        one_way.quote(badge, f"10@{bid}", f"10@{ask}")
    if away:
        one_way.away(f"1@{away[0]}", f"1@{away[1]}")
    one_way.buy("100", **ROUTABLE)
    start(one_way)
    assert f"Opening Quote Range of {expected};" in waiting_for(one_way)


def test_i5_the_range_is_a_boundary_of_the_mid_point(market):
    market.quote("PM1", "10@1.00", "10@1.10")
    market.buy("20@1.50")
    market.sell("10@1.14")
    start(market)
    assert volume(market.advance(250)) == "20@1.17"  # 1.14 to 1.50, cut to 1.20


def test_i6_when_contracts_route_and_none_is_left_the_price_is_the_away_price(market):
    market.quote("PM1", "10@1.00", "10@1.20")
    market.away("10@1.00", "10@1.06")
    market.buy("15@1.12", **ROUTABLE)
    market.sell("5@1.02")
    start(market)
    opening = market.advance(TO_FORCED_MS)  # after 10 route, 5 could trade from 1.02 to 1.12
    assert (opening.routed, volume(opening)) == ([("C", 10, "1.06")], "5@1.06")


def test_i7_routable_interest_clears_the_away_market_in_price_and_time_priority(market):
    market.quote("PM1", "10@1.00", "10@1.10")
    market.away("10@1.00", "7@1.05")
    market.buy("10@1.10", "DNR")
    market.buy("3@1.05", "LOW", **ROUTABLE)
    market.buy("4@1.06", "FIRST", **ROUTABLE)
    market.buy("2@1.06", "SECOND", **ROUTABLE)
    start(market)
    opening = market.advance(TO_FORCED_MS)
    routed = [(event.fill.terms.client_id, event.size) for event in opening.of(events.Routed)]
    assert routed == [("FIRST", 4), ("SECOND", 2), ("LOW", 1)]
    assert (volume(opening), executed(opening)) == ("10@1.10", {"DNR": 10, "PM1": 10})
