import pytest

from tests.support.complex_market import (
    BOX,
    BUTTERFLY,
    C95,
    C100,
    C105,
    CUSTOMER,
    IOC,
    ONE_BY_TWO,
    P95,
    P100,
    TWO_CALLS,
)


def test_a_vertical_buys_one_leg_at_its_offer_and_sells_the_other_at_its_bid(market):
    outcome = market.bid("5@3.70")
    assert outcome.leg_trades == [(C95, "CM1", 5, "6.20"), (C100, "CM1", 5, "2.50")]
    assert outcome.liquidity == {("legging", "legged")}


def test_it_pays_the_legs_price_and_never_more_than_its_limit(market):
    assert market.bid("5@3.69").executions == []
    assert market.bid("5@3.90").executions == [("legs", 5, "3.70")]


def test_all_legs_trade_or_none(empty):
    empty.quote("CM1", "10@6.00", "10@6.20", C95)
    assert empty.bid("5", **IOC).leg_trades == []


def test_legs_trade_in_whole_units_and_one_unit_may_span_two_prices(empty):
    empty.quote("CM1", ask="10@6.20", series=C95)
    empty.quote("CM1", bid="5@2.50")
    empty.quote("CM2", bid="4@2.40")
    outcome = empty.bid("9@1.40", "B", ONE_BY_TWO)
    # 6.20 less 2 x 2.50, less 2.50 + 2.40, and less 2 x 2.40. One contract at 2.40 makes no unit.
    assert outcome.executions == [("legs", 2, "1.20"), ("legs", 1, "1.30"), ("legs", 1, "1.40")]
    assert empty.open_units() == {"B": 5}


def test_each_leg_is_allocated_as_on_the_simple_book(market):
    market.quote("PM1", ask="10@6.20", series=C95)
    market.sell("2@6.20", "customer", series=C95, **CUSTOMER)
    # The Primary Market Maker has 60% of the other 8 against one other, rounded up.
    assert market.bid("10@3.70").fills == [("customer", 2), ("PM1", 5), ("CM1", 3), ("CM1", 10)]


def test_the_best_net_price_goes_first_across_the_book_and_the_legs(market):
    market.quote("CM2", "10@2.45")
    market.quote("CM2", ask="10@6.25", series=C95)
    market.offer("1@3.69", "better")
    market.offer("1@3.75", "between")
    assert market.bid("13@3.80").executions == [
        ("better", 1, "3.69"),
        ("legs", 10, "3.70"),
        ("between", 1, "3.75"),
        ("legs", 1, "3.80"),
    ]


def test_at_one_price_customers_in_the_legs_go_first_then_the_book_then_the_legs(market):
    market.offer("4@3.70", "S")
    market.buy("3@2.50", "customer", **CUSTOMER)
    outcome = market.bid("9@3.70")
    assert outcome.executions == [("legs", 3, "3.70"), ("S", 4, "3.70"), ("legs", 2, "3.70")]
    assert outcome.fills[:2] == [("CM1", 3), ("customer", 3)]


def test_the_book_never_prints_ahead_of_a_customers_reserve(market):
    market.offer("4@3.70", "S")
    market.quote("CM1", "99@2.50", "99@2.60")
    market.sell("6@6.20", series=C95, display_size=2, **CUSTOMER)
    # The reserve of 4 comes after the 2 + 10 that are shown.
    assert market.bid("17@3.70").executions == [("legs", 16, "3.70"), ("S", 1, "3.70")]


def test_a_customers_odd_contract_takes_a_whole_unit_first(market):
    market.offer("4@1.20", "S", ONE_BY_TWO)
    market.buy("3@2.50", **CUSTOMER)
    assert market.bid("3@1.20", legs=ONE_BY_TWO).executions == [("legs", 2, "1.20"), ("S", 1, "1.20")]


@pytest.mark.parametrize(
    ("legs", "price", "legs_in"),
    [
        (TWO_CALLS, "8.80", False),
        ({P95: 1, P100: 1}, "4.70", False),
        ({C100: 1, P100: 1}, "5.70", True),
        ({C100: 1, P100: 1, C105: 1}, "6.80", False),
        (BUTTERFLY, "2.30", True),
        (BOX, "5.30", True),
        (BOX | {C105: 1}, "6.40", False),
    ],
)
def test_which_strategies_may_leg_in(market, legs, price, legs_in):
    assert market.bid(f"1@{price}", legs=legs).executions == [("legs", 1, price)] * legs_in


def test_the_most_legs_that_may_leg_in_is_a_setting(market):
    market.change_settings(max_legging_legs=2)
    assert market.bid("1@2.30", legs=BUTTERFLY).executions == []
    assert market.change_settings(max_legging_legs=3).executions == [("legs", 1, "2.30")]


def test_resting_orders_are_tried_again_in_priority_when_a_leg_moves(market):
    market.bid("2@3.65", "first")
    market.bid("2@3.65", "second", **CUSTOMER)
    market.bid("2@3.66", "best")
    assert market.buy("9@2.53").executions == []
    assert market.sell("3@6.18", series=C95).executions == [("legs", 2, "3.65"), ("legs", 1, "3.65")]
    assert market.open_units() == {"first": 1, "second": 2}


def test_a_simple_order_trades_on_its_own_book_before_a_complex_order_sees_it(market):
    market.bid("5@3.65", "B")
    market.buy("3@6.10", "simple", series=C95)
    assert market.sell("4@6.10", "S", series=C95).fills == [("simple", 3), ("S", 1), ("CM1", 1)]


def test_strategies_that_share_a_leg_are_tried_oldest_book_first(market):
    market.bid("1@3.00", "keeps the book")
    market.bid("1@5.15", "other", {C95: 1, C105: -1})
    market.bid("1@3.65", "newest")
    market.sell("1@6.15", series=C95)
    assert set(market.open_units()) == {"keeps the book", "other"}


def test_a_reserve_orders_hidden_size_can_be_legged_into(market):
    market.sell("8@6.10", "reserve", series=C95, display_size=2)
    assert market.bid("8@3.60").executions == [("legs", 8, "3.60")]


@pytest.mark.parametrize(("away", "code"), [("6.20", "legging"), ("6.15", "legging-through"), ("6.14", None)])
def test_a_leg_trades_at_most_five_cents_through_the_away_market(market, away, code):
    market.away(ask=f"10@{away}", series=C95)
    codes = {own for own, _ in market.bid("1@3.70").liquidity}
    assert codes == ({code, "legging"} if code else set())


def test_the_allowance_is_the_lesser_of_an_amount_and_a_percentage(market):
    market.change_settings(leg_through_percent=1)
    market.away(bid="10@2.53")
    assert market.bid("1@3.70").executions == []
    assert market.away(bid="10@2.52").executions == [("legs", 1, "3.70")]


def test_do_not_trade_through_allows_nothing_and_a_replace_keeps_it(market):
    market.away(ask="10@6.19", series=C95)
    assert market.bid("2@3.70", "B", protected=True).executions == []
    assert market.change("B", "3@3.70").executions == []
    assert market.bid("1@3.70", "behind").executions == [("legs", 1, "3.70")]
    assert market.away(ask="10@6.20", series=C95).executions == [("legs", 3, "3.70")]
