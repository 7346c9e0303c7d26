"""Options 3, Section 4: the entry of quotes."""

import pytest

from tests.support.market import MarketDriver
from tests.support.mirror import on_both_sides
from tests.support.venues import CALL, NICKEL_CALL, PUT

market = on_both_sides(
    firms={"MMCD": {"badges": [{"id": "CM4"}]}},
    underlyings={"NKL": {"competitive_market_makers": ["CM1", "CM4"]}},
)


def test_a_new_quote_takes_the_place_of_the_badges_last_in_that_series(market):
    market.quote("CM1", bid="10@1.00", ask="10@1.10")
    market.quote("CM1", bid="7@1.00", ask="7@1.10", series=PUT)
    market.quote("CM2", bid="3@1.00", ask="3@1.10")
    market.quote("CM1", bid="20@1.01", ask="30@1.12")
    assert (market.bids(), market.asks()) == (["20@1.01", "3@1.00"], ["3@1.10", "30@1.12"])
    assert (market.bids(PUT), market.asks(PUT)) == (["7@1.00"], ["7@1.10"])


def test_size_zero_pulls_a_side(market):
    market.quote("CM1", bid="10@1.00", ask="10@1.10")
    market.quote("CM1", bid="10@1.00", ask="0@1.10")
    assert (market.bids(), market.asks()) == (["10@1.00"], [])


def test_a_quote_that_moves_past_its_own_last_offer_does_not_meet_it(market):
    market.quote("CM1", bid="10@1.00", ask="10@1.05")
    assert market.quote("CM1", bid="10@1.10", ask="10@1.15").fills == []
    assert (market.bids(), market.asks()) == (["10@1.10"], ["10@1.15"])


def test_a_quote_trades_with_resting_orders_and_quotes_and_the_rest_posts(market):
    market.sell("4@1.09", "order")
    market.quote("CM2", ask="5@1.10")
    quoted = market.quote("CM1", bid="12@1.10", ask="12@1.20")
    assert quoted.priced_fills == [("order", 4, "1.09"), ("CM2", 5, "1.10")]
    assert (market.bids(), market.asks()) == (["3@1.10"], ["12@1.20"])


def test_a_side_that_trades_out_leaves_the_other_and_a_new_quote_restores_it(market):
    market.quote("CM1", bid="10@1.00", ask="10@1.10")
    market.buy("10@1.10")
    assert (market.bids(), market.asks()) == (["10@1.00"], [])
    market.quote("CM1", bid="10@1.00", ask="10@1.10")
    assert market.asks() == ["10@1.10"]


@pytest.mark.parametrize(("size", "next_up"), [(9, "CM1"), (10, "CM1"), (11, "CM2")])
def test_a_quote_keeps_priority_unless_its_size_rises(market, size, next_up):
    market.quote("CM1", ask="10@1.10")
    market.quote("CM2", ask=f"{size}@1.10")
    market.quote("CM1", ask=f"{size}@1.10")
    assert market.buy("1@1.10").fills == [(next_up, 1)]


def test_a_new_price_loses_priority_on_that_side_alone(market):
    market.quote("CM1", bid="10@1.00", ask="10@1.10")
    market.quote("CM2", bid="10@1.00", ask="10@1.11")
    market.quote("CM1", bid="10@1.00", ask="10@1.11")
    assert market.buy("1@1.11").fills == [("CM2", 1)]
    assert market.sell("1@1.00").fills == [("CM1", 1)]


def test_only_a_badge_appointed_to_the_class_may_quote(market):
    assert market.quote("CM4", ask="10@1.10").refused == "not-appointed"
    assert market.quote("CM4", ask="10@1.10", series=NICKEL_CALL).refused is None
    assert (market.asks(), market.asks(NICKEL_CALL)) == ([], ["10@1.10"])


@pytest.mark.parametrize(
    ("bid", "refused"), [("1.09", None), ("1.10", "crossed-quote"), ("1.11", "crossed-quote")]
)
def test_a_quote_may_not_lock_or_cross_itself(market, bid, refused):
    assert market.quote("CM1", bid=f"10@{bid}", ask="10@1.10").refused == refused


@pytest.mark.parametrize(("size", "refused"), [(10_000, None), (10_001, "size-limit")])
def test_the_size_limit_holds_for_quotes(market, size, refused):
    assert market.quote("CM1", ask=f"{size}@1.10").refused == refused


def test_a_refused_quote_leaves_both_sides_of_the_last_one(market):
    market.quote("CM1", bid="10@1.00", ask="10@1.10")
    assert market.quote("CM1", bid="20@1.01", ask="20@1.115").refused == "minimum-increment"
    assert (market.bids(), market.asks()) == (["10@1.00"], ["10@1.10"])


def test_a_zero_bid_is_valid_and_is_not_shown():
    market = MarketDriver()
    assert market.quote("CM1", bid="10@0.00", ask="10@0.05").refused is None
    assert (market.bids(), market.asks()) == ([], ["10@0.05"])


@pytest.mark.parametrize(
    ("targets", "left"), [([("XYZ", CALL)], [PUT, NICKEL_CALL]), ([("XYZ", "")], [NICKEL_CALL]), ([], [])]
)
def test_a_badge_pulls_its_own_quotes_by_series_by_class_or_all(market, targets, left):
    for series in (CALL, PUT, NICKEL_CALL):
        market.quote("CM1", bid="10@1.00", ask="10@1.10", series=series)
        market.quote("PM1", bid="1@1.00", ask="1@1.10", series=series)
    market.pull("CM1", *targets)
    for series in (CALL, PUT, NICKEL_CALL):
        size = 11 if series in left else 1
        assert (market.bids(series), market.asks(series)) == ([f"{size}@1.00"], [f"{size}@1.10"])
