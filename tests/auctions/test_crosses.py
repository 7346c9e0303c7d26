"""Section 12: Customer Cross and Qualified Contingent Cross Orders."""

import pytest

from mrxsim.exchange.events import Accepted, AuctionStarted, Trade
from tests.support.venues import NICKEL_CALL

CANCELLED = [("A", "cross-cancelled"), ("C", "cross-cancelled")]


@pytest.fixture(params=["customer-cross", "qcc"])
def cross(request, market):
    def enter(price, **more):
        return market.cross(request.param, f"1000@{price}", contra="customer", **more)

    return enter


@pytest.mark.parametrize("price", ["1.05", "1.10", "1.15"])
def test_a_cross_at_or_inside_the_market_trades_on_entry_unannounced(market, cross, price):
    market.quote("PM1", "10@1.05", "10@1.15")
    outcome = cross(price)
    assert (outcome.priced_fills, outcome.of(AuctionStarted)) == ([("C", 1000, price)], [])
    assert (market.bids(), market.asks(), market.timers()) == (["10@1.05"], ["10@1.15"], [])


@pytest.mark.parametrize("price", ["1.04", "1.16"])
@pytest.mark.parametrize("where", ["book", "away"])
def test_a_cross_outside_either_market_is_acknowledged_and_cancelled(market, cross, price, where):
    if where == "book":
        market.quote("PM1", "10@1.05", "10@1.15")
    else:
        market.away("10@1.05", "10@1.15")
    outcome = cross(price)
    assert (len(outcome.of(Accepted)), outcome.fills, outcome.cancels) == (2, [], CANCELLED)


@pytest.mark.parametrize("side", ["buy", "sell"])
@pytest.mark.parametrize(("capacity", "cancels"), [("customer", CANCELLED), ("professional", [])])
def test_a_cross_never_trades_at_a_priority_customers_price(market, cross, side, capacity, cancels):
    getattr(market, side)("1@1.10", capacity=capacity)
    assert cross("1.10").cancels == cancels


def test_a_cross_keeps_to_the_classes_increment_and_is_no_iso(cross):
    assert cross("1.11", series=NICKEL_CALL).refused == "minimum-increment"
    assert cross("1.10", intermarket_sweep=True).refused == "invalid-auction-terms"


@pytest.mark.parametrize("sides", [("customer", "professional"), ("firm", "customer")])
def test_both_sides_of_a_customer_cross_are_priority_customers(market, sides):
    outcome = market.cross("customer-cross", "1@1.10", capacity=sides[0], contra=sides[1])
    assert outcome.refused == "invalid-auction-terms"


def test_a_qcc_is_for_1000_contracts_from_anyone(market):
    assert market.cross("qcc", "999@1.10").refused == "auction-size"
    assert market.cross("qcc", "1000@1.10", capacity="market-maker").fills == [("C", 1000)]


def test_a_solicitation_between_customers_becomes_a_customer_cross(market):
    (trade,) = market.solicitation("500@1.10", contra="customer").of(Trade)
    assert (trade.size, trade.buy.liquidity, trade.sell.liquidity) == (
        500,
        "customer-cross",
        "customer-cross",
    )
