"""What makes a strategy, and the complex book."""

import pytest

from mrxsim.exchange.prices import SELL
from tests.support.complex_market import (
    C95,
    C100,
    C105,
    CUSTOMER,
    FOK,
    IOC,
    P95,
    P100,
    STOCK,
    TWO_CALLS,
    ComplexDriver,
)
from tests.support.venues import NICKEL_CALL


def test_the_same_legs_in_any_order_or_all_reversed_meet_in_one_book(market):
    market.bid("5@3.55", "B")
    assert market.offer("2@3.55", legs={C100: -1, C95: 1}).executions == [("B", 2, "3.55")]
    assert market.bid("3@-3.55", legs={C100: 1, C95: -1}).executions == [("B", 3, "-3.55")]


def test_other_ratios_make_another_strategy(empty):
    empty.bid("5@1.00", "B", {C95: 1, C100: -2})
    assert empty.offer("5@1.00", "S").executions == []


def test_a_strategy_exists_only_while_it_has_an_order(market):
    market.bid("5@3.55", "B")
    assert market.strategy() is not None
    market.cancel("B")
    assert market.strategy() is None and not market.exchange.book(C95).strategies


@pytest.mark.parametrize(
    ("legs", "code"),
    [
        ({C95: 1}, "leg-count"),
        ({C95: 2, C100: -2}, "leg-ratio"),
        ({C95: 2, C100: -4, C105: 2}, "leg-ratio"),
        ({C95: 1, C100: -3}, None),
        ({C95: 1, C100: -4}, "leg-ratio"),
        ({C95: 3, C100: -10}, "leg-ratio"),
        ({C95: 2, C100: -3}, None),
        ([(C95, 1), (C95, -1)], "invalid-leg"),
        ({C95: 1, NICKEL_CALL: -1}, "invalid-leg"),
        ({C95: -1, "NKL": 100}, "invalid-leg"),
        ({STOCK: 100, C100: -1}, None),
        ({STOCK: 100, P100: 1}, None),
        ({STOCK: 100, C100: 1}, "invalid-leg"),
        ({STOCK: -100, P100: 1}, "invalid-leg"),
        ({STOCK: 100, C100: 1, P100: 1}, None),
        ({STOCK: 200, C100: -2}, "leg-ratio"),
        ({STOCK: 100, C100: -8}, None),
        ({STOCK: 99, C100: -8}, "leg-ratio"),
        ({STOCK: 100, C100: -4, P100: 5}, "leg-ratio"),
    ],
)
def test_the_leg_and_ratio_checks_refuse_the_whole_order(legs, code):
    market = ComplexDriver()
    assert market.bid("1@1.00", legs=legs).refused == code
    assert len(market.open_units()) == (code is None)


@pytest.mark.parametrize(("options", "code"), [(9, None), (10, "leg-count")])
def test_an_order_has_at_most_ten_legs_with_its_stock(options, code):
    market = ComplexDriver(xyz={"strikes": list(range(95, 105))})
    legs = {STOCK: 300} | dict.fromkeys(list(market.floor.listing.series)[:options], -1)
    assert market.bid("1@1.00", legs=legs).refused == code


def test_a_net_price_is_in_cents_and_may_be_a_credit_or_even():
    market = ComplexDriver(xyz={"increments": "standard"})
    reversal = {C100: 1, P95: -1}
    assert [market.bid(f"1@{p}", legs=reversal).refused for p in ("-0.01", "0", "0.01", "0.015")] == [
        None,
        None,
        None,
        "minimum-increment",
    ]
    assert [price for *_, price in market.offer("3@-0.01", legs=reversal).executions] == [
        "0.01",
        "0.00",
        "-0.01",
    ]


def test_the_book_is_by_price_then_time_and_a_customer_has_no_priority(market):
    market.offer("2@3.60", "small")
    market.offer("50@3.60", "large")
    market.offer("5@3.60", "customer", **CUSTOMER)
    market.offer("1@3.59", "best")
    assert market.bid("55@3.65").executions == [
        ("best", 1, "3.59"),
        ("small", 2, "3.60"),
        ("large", 50, "3.60"),
        ("customer", 2, "3.60"),
    ]


def test_ioc_takes_what_it_can_and_fok_all_or_nothing_across_the_book_and_the_legs(market):
    market.offer("5@3.60", "S")
    assert market.bid("16@3.70", "F", **FOK).cancels == [("F", "all-or-none")]
    assert market.bid("16@3.70", "A", all_or_none=True, **IOC).executions == []
    assert market.bid("6@3.70", **FOK).executions == [("S", 5, "3.60"), ("legs", 1, "3.70")]
    last = market.bid("10@3.70", "I", **IOC)
    assert (last.executions, last.cancels) == ([("legs", 9, "3.70")], [("I", "immediate-or-cancel")])


def test_a_market_order_rests_and_then_trades_at_the_legs_price(market):
    assert market.offer("5", "M", TWO_CALLS).cancels == []
    assert market.bid("5@8.70", legs=TWO_CALLS).executions == [("M", 5, "8.50")]


def test_with_no_legs_market_a_resting_market_order_trades_at_the_best_limit(empty):
    empty.offer("5", "M")
    assert empty.bid("1", **IOC).executions == []
    assert empty.bid("1@3.70").executions == [("M", 1, "3.70")]
    empty.offer("5@3.60", "S")
    assert empty.bid("1@3.70").executions == [("M", 1, "3.60")]
    assert empty.bid("1@3.50").executions == [("M", 1, "3.50")]
    assert empty.bid("3", **IOC).executions == [("M", 2, "3.60"), ("S", 1, "3.60")]


@pytest.mark.parametrize(("new", "first"), [("10@3.55", "B'"), ("9@3.55", "B'"), ("11@3.55", "later")])
def test_a_replace_keeps_priority_unless_the_size_rises(market, new, first):
    market.bid("10@3.55", "B")
    market.bid("10@3.55", "later")
    market.change("B", new)
    assert market.offer("1@3.55").executions == [(first, 1, "3.55")]


def test_a_replace_at_another_price_loses_priority_and_may_trade(market):
    market.bid("10@3.56", "B")
    market.bid("10@3.55", "later")
    market.change("B", "10@3.55")
    assert market.offer("1@3.55").executions == [("later", 1, "3.55")]
    assert market.change("B'", "10@3.70").executions == [("legs", 10, "3.70")]


def test_a_replacement_is_reduced_by_what_has_filled(market):
    market.bid("10@3.55", "B")
    market.offer("4@3.55")
    market.change("B", "7@3.55")
    assert market.open_units() == {"B'": 3}
    assert market.change("B'", "4@3.55").cancels == [("B'", "replaced-below-filled")]


def test_a_replace_may_reorder_the_legs_but_not_change_them(market):
    market.bid("10@3.55", "B")
    assert market.change("B", "10@3.55", {C95: 1, C105: -1}).refused == "series-changed"
    assert market.change("B", "10@3.55", side=SELL).refused == "side-mismatch"
    assert market.change("B", "9@3.55", {C100: -1, C95: 1}).refused is None
    assert market.open_units() == {"B'": 9}


def test_a_trade_between_complex_orders_elects_no_stop_and_legging_does(market):
    market.buy("1", "stop", series=C95, stop="6.01")
    market.offer("5@3.69", "S")
    assert market.bid("5@3.69").fills == [("S", 5), ("S", 5)]
    assert market.bid("5@3.70").leg_trades[2:] == [(C95, "CM1", 1, "6.20")]


def test_only_legging_sets_the_price_that_becomes_the_previous_close(market):
    market.offer("5@3.60")
    market.bid("5@3.60")
    assert market.exchange.book(C95).last_price is None
    market.bid("5@3.70")
    assert market.leg_price(C95, market.exchange.book(C95).last_price) == 620_000_000


def test_a_market_maker_may_trade_with_itself(market):
    own = {"firm": "MMCA", "badge": "CM1", "capacity": "market-maker"}
    market.offer("1@3.60", "S", **own)
    assert market.bid("2@3.70", **own).executions == [("S", 1, "3.60"), ("legs", 1, "3.70")]
