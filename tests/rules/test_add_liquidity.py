"""Options 3, Section 7: Add Liquidity Only orders, and post-only quotes."""

import pytest

from mrxsim.exchange.prices import BUY, SELL
from tests.support.market import MarketDriver
from tests.support.mirror import on_both_sides

market = on_both_sides()


@pytest.fixture(params=["order", "quote"])
def post(request, market):
    """Bids 10 as an Add Liquidity Only order or a post-only quote."""

    def bid(price, **choices):
        if request.param == "quote":
            return market.quote("CM1", bid=f"10@{price}", post_only=True, **choices)
        return market.buy(f"10@{price}", "CM1", routing="post", **choices)

    return bid


@pytest.mark.parametrize("limit", ["1.09", "1.10", "1.11", "1.60"])
def test_it_never_takes_and_is_repriced_one_increment_below_the_offer(market, post, limit):
    market.sell("5@1.10")
    assert post(limit).prints == []
    assert (market.bids(), market.asks(), market.timers()) == (["10@1.09"], ["5@1.10"], [])
    assert market.sell("4@1.05").prints == ["4@1.09"]


@pytest.mark.parametrize(("limit", "cancelled"), [("1.09", False), ("1.10", True)])
@pytest.mark.parametrize("where", ["here", "away"])
def test_the_member_may_have_it_cancelled_instead(market, post, where, limit, cancelled):
    market.sell("5@1.10") if where == "here" else market.away(ask="5@1.10")
    posted = post(limit, cancel_on_take=True)
    assert posted.cancels + posted.removed == [("CM1", "would-take")] * cancelled
    assert market.bids() == ([] if cancelled else ["10@1.09"])


def test_it_does_not_return_to_its_limit_when_the_offer_goes(market, post):
    market.sell("5@1.10", "offer")
    post("1.15")
    market.cancel("offer")
    assert market.bids() == ["10@1.09"]


def test_it_steps_back_from_the_booked_price_of_a_repriced_offer(market, post):
    market.away(bid="5@1.10")
    market.sell("5@1.05")
    assert post("1.10").prints == []
    assert (market.bids(), market.asks()) == (["10@1.09"], ["5@1.11"])


def test_against_the_away_market_alone_it_is_booked_there_and_follows(market, post):
    market.away(ask="5@1.10")
    post("1.15")
    assert (market.bids(), market.sell("4@1.05").prints) == (["10@1.09"], ["4@1.10"])
    market.away()
    assert market.bids() == ["6@1.15"]


def test_it_does_not_take_as_it_follows_the_away_market(market, post):
    market.away(ask="5@1.10")
    post("1.15")
    market.sell("5@1.13")
    assert (market.away().prints, market.bids()) == ([], ["10@1.12"])


def test_a_replacement_still_only_adds_liquidity(market):
    market.sell("5@1.10")
    market.buy("10@1.05", "buy", routing="post")
    assert (market.replace("buy", "10@1.12", routing="dnr").prints, market.bids()) == ([], ["10@1.09"])


@pytest.mark.parametrize(
    ("order", "terms"),
    [("10", {}), ("10@1.10", {"stop": "1.10"}), *(("10@1.10", {"time_in_force": t}) for t in ("ioc", "gtc"))],
)
def test_it_must_be_a_limit_order_for_the_day(market, order, terms):
    assert market.buy(order, routing="post", **terms).refused == "invalid-add-liquidity-only"


@pytest.mark.parametrize(("side", "price"), [(BUY, "2.99"), (SELL, "3.05")])
def test_it_steps_back_to_the_next_valid_price(side, price):
    market = MarketDriver()
    market.order(-side, "5@3.00")
    market.order(side, "10@3.00", routing="post")
    assert market.displayed(side) == [f"10@{price}"]


@pytest.mark.parametrize(("offer", "bids"), [("0.02", ["10@0.01"]), ("0.01", [])])
def test_it_is_cancelled_if_there_is_no_lower_price(offer, bids):
    market = MarketDriver()
    market.sell(f"5@{offer}")
    cancels = market.buy("10@0.02", "buy", routing="post").cancels
    assert (market.bids(), cancels) == (bids, [] if bids else [("buy", "would-take")])
