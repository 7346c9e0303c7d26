import pytest

from mrxsim.exchange.events import AuctionStarted
from tests.support.complex_market import C95, CUSTOMER, FOK, IOC, ComplexDriver

EXPOSED = {"exposure": True}


def test_an_exposed_order_waits_then_takes_responses_the_book_and_the_legs_by_price_and_time(market):
    market.offer("2@3.65", "S")
    assert market.bid("30@3.70", "B", **EXPOSED).executions == []
    market.answer("3@3.65", "late", **CUSTOMER)
    market.answer("4@3.60", "best")
    assert market.advance(99).executions == []
    outcome = market.advance(1)
    assert outcome.executions == [
        ("best", 4, "3.60"),
        ("S", 2, "3.65"),
        ("late", 3, "3.65"),
        ("legs", 10, "3.70"),
    ]
    assert ("complex-taker", "exposure-response") in outcome.liquidity
    assert market.open_units() == {"B": 11}
    assert market.change("B", "25@3.60").refused is None


def test_exposure_only_cancels_the_rest_and_so_does_a_response(market):
    market.bid("5@3.60", "B", **EXPOSED | IOC)
    market.answer("2@3.60", "R")
    assert market.end().cancels == [("B", "immediate-or-cancel")]
    market.bid("5@3.60", "F", **EXPOSED | FOK)
    market.answer("4@3.60", "R2")
    outcome = market.end()
    assert (outcome.executions, outcome.cancels) == ([], [("F", "all-or-none"), ("R2", "auction-over")])


def test_an_order_that_does_not_improve_its_side_is_not_exposed(market):
    market.bid("1@3.60")
    assert market.bid("1@3.60", "plain", **EXPOSED).notes == [("plain", "not-exposed")]
    assert market.bid("1@3.60", "only", **EXPOSED | IOC).cancels == [("only", "not-exposed")]
    assert market.bid("1@3.61", **EXPOSED).of(AuctionStarted)


def test_nothing_improves_on_a_resting_market_order(empty):
    empty.bid("1", "M")
    assert empty.bid("1", "only", **EXPOSED | IOC).cancels == [("only", "not-exposed")]


def test_a_strategy_has_one_auction_at_a_time(market):
    market.bid("5@3.55", **EXPOSED)
    assert market.paired("pim", "5@3.60").refused == "auction-running"
    assert market.offer("1@3.65", "only", **EXPOSED | IOC).cancels == [("only", "not-exposed")]
    assert market.offer("1@3.65", "plain", **EXPOSED).notes == [("plain", "not-exposed")]
    assert market.running() == [1]


@pytest.mark.parametrize(
    ("side", "order", "ends"),
    [
        ("bid", "1@3.70", True),
        ("offer", "1@3.40", True),
        ("bid", "1@3.56", True),
        ("bid", "1@3.55", False),
        ("offer", "1@3.41", False),
    ],
)
def test_a_marketable_order_or_a_better_bid_ends_exposure_early(market, side, order, ends):
    market.bid("5@3.55", **EXPOSED)
    market.answer("2@3.55", "R")
    outcome = getattr(market, side)(order)
    assert outcome.executions[:1] == [("R", 2, "3.55")] * ends
    assert bool(market.running()) != ends


def test_a_resting_order_that_becomes_marketable_ends_exposure_and_goes_second(market):
    market.bid("5@3.60", "resting")
    market.bid("5@3.65", "exposed", **EXPOSED)
    assert market.sell("7@6.10", series=C95).executions == [("legs", 5, "3.60"), ("legs", 2, "3.60")]
    assert market.open_units() == {"resting": 3}


def test_an_exposed_order_can_be_cancelled_but_not_changed(market):
    market.bid("5@3.55", "B", **EXPOSED)
    market.answer("2@3.55", "R")
    assert market.change("B", "5@3.56").refused == "auction-fixed"
    assert market.change("R", "3@3.50").refused is None
    assert market.cancel("B").cancels == [("B", "requested"), ("R'", "auction-over")]
    assert market.strategy() is None


def test_a_halt_leaves_an_exposed_order_on_the_book(market):
    market.bid("5@3.55", "B", **EXPOSED)
    market.answer("2@3.55", "R")
    assert market.set_underlying("halted").executions == []
    assert (market.running(), market.open_units()) == ([], {"B": 5})


def test_a_response_to_exposure_meets_the_spread_checks():
    market = ComplexDriver()
    market.bid("5@0.50", **EXPOSED)
    assert [market.answer(f"1@{price}", price).refused for price in ("-0.01", "0")] == [
        "vertical-spread",
        None,
    ]
