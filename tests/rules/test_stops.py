"""Options 3, Section 7(d) and (e): Stop and Stop Limit Orders."""

import pytest

from tests.support.market import MarketDriver
from tests.support.mirror import on_both_sides
from tests.support.venues import PUT

market = on_both_sides()
EITHER_KIND = pytest.mark.parametrize("order", ["5", "5@1.20"], ids=["stop", "stop-limit"])


def trade_at(market, price, **terms):
    """It leaves no bid behind."""
    market.sell(f"1@{price}", **terms)
    return market.buy(f"1@{price}", **terms)


def elected(outcome):
    return [name for name, code in outcome.notes if code == "elected"]


@EITHER_KIND
def test_a_stop_order_is_not_shown_and_does_not_trade_until_it_is_elected(market, order):
    market.sell("10@1.15")
    assert market.buy(order, stop="1.10").prints == []
    assert (market.bids(), market.sell("10@1.05").prints) == ([], [])


@EITHER_KIND
@pytest.mark.parametrize(("price", "elects"), [("1.09", False), ("1.10", True), ("1.11", True)])
@pytest.mark.parametrize("cause", ["order", "quote", "trade"])
def test_a_buy_stop_is_elected_by_a_bid_or_trade_at_or_above_its_stop_price(
    market, order, cause, price, elects
):
    market.sell("10@1.15")
    market.buy(order, "stop", stop="1.10")
    causes = {
        "order": lambda: market.buy(f"1@{price}"),
        "quote": lambda: market.quote("CM1", bid=f"1@{price}"),
        "trade": lambda: trade_at(market, price),
    }
    assert elected(causes[cause]()) == ["stop"] * elects
    assert market.asks() == ["5@1.15" if elects else "10@1.15"]


def test_nothing_elects_a_stop_but_this_series_bids_and_trades_on_this_exchange(market):
    market.buy("5@1.20", stop="1.10")
    assert elected(market.buy("1@1.12", time_in_force="ioc")) == []
    assert elected(trade_at(market, "1.12", series=PUT)) == []
    assert elected(market.sell("1@1.30")) == []
    assert elected(market.away("5@1.12", "5@1.14")) == []
    market.away(ask="5@1.10")
    market.buy("5@1.10", routing="find")
    routed = market.advance(200)
    assert (routed.routed, elected(routed)) == ([("C", 5, "1.10")], [])


def test_a_repriced_bid_elects_by_its_shown_price(market):
    market.away(ask="5@1.10")
    market.buy("5@1.05", "at-1.09", stop="1.09")
    market.buy("5@1.05", "at-1.10", stop="1.10")
    assert elected(market.buy("1@1.15")) == ["at-1.09"]
    assert elected(market.away(ask="5@1.11")) == ["at-1.10"]


def test_a_bid_posted_at_a_threshold_price_elects(market):
    market.sell("1@1.00")
    market.buy("5@1.05", "first", stop="1.20")
    market.buy("5@1.05", "second", stop="1.21")
    assert elected(market.buy("2@1.45")) == ["first"]
    assert elected(market.advance(250)) == ["second"]


@EITHER_KIND
@pytest.mark.parametrize(("bid", "cancelled"), [("1.09", False), ("1.10", True), ("1.11", True)])
def test_a_stop_order_that_is_electable_on_receipt_is_cancelled(market, order, bid, cancelled):
    market.quote("CM1", f"10@{bid}", "10@1.15")
    entered = market.buy(order, "stop", stop="1.10")
    assert (entered.refused, entered.prints) == (None, [])
    assert entered.cancels == [("stop", "electable")] * cancelled


def test_an_earlier_trade_an_away_bid_or_a_booked_price_does_not_make_a_stop_electable(market):
    market.buy("1@1.05", stop="1.50")
    trade_at(market, "1.12")
    market.away(ask="5@1.10")
    market.buy("1@1.10")
    market.away(bid="5@1.10", exchange="A")
    entered = market.buy("5", stop="1.10")
    assert (entered.cancels, elected(entered)) == ([], [])


def test_an_elected_stop_limit_order_trades_to_its_limit_and_rests_with_a_new_timestamp(market):
    market.sell("2@1.12")
    market.sell("2@1.13")
    market.buy("5@1.12", "stop", stop="1.10")
    assert market.buy("1@1.10").prints == ["2@1.12"]
    assert market.bids() == ["3@1.12", "1@1.10"]


def test_an_elected_order_queues_behind_the_bid_that_elected_it(market):
    market.buy("5@1.10", "stop", stop="1.10", capacity="customer")
    market.buy("5@1.10", "bid", capacity="customer")
    assert market.sell("6@1.10").fills == [("bid", 5), ("stop", 1)]


def test_the_order_that_elects_a_stop_finishes_first(market):
    for price in ("1.10", "1.11", "1.12"):
        market.sell(f"5@{price}")
    market.buy("3", stop="1.10")
    assert market.buy("10@1.11").prints == ["5@1.10", "5@1.11", "3@1.12"]


def test_one_election_can_set_off_a_chain(market):
    for price in ("1.10", "1.12", "1.14", "1.16"):
        market.sell(f"5@{price}")
    for name, stop in (("never", "1.17"), ("third", "1.14"), ("second", "1.12"), ("first", "1.10")):
        market.buy("5", name, stop=stop)
    bought = market.buy("5@1.10")
    assert elected(bought) == ["first", "second", "third"]
    assert bought.prints == ["5@1.10", "5@1.12", "5@1.14", "5@1.16"]


def test_stops_elected_together_enter_in_the_order_they_arrived(market):
    market.sell("9@1.15")
    for size, stop in ((2, "1.09"), (3, "1.10"), (4, "1.08")):
        market.buy(f"{size}", stop=stop)
    assert market.buy("1@1.10").prints == ["2@1.15", "3@1.15", "4@1.15"]


def test_one_trade_can_elect_stops_on_both_sides(market):
    market.away(ask="5@1.10")
    market.buy("1@1.10")
    market.buy("5@1.12", "buy", stop="1.10")
    market.sell("5@1.08", "sell", stop="1.10")
    sold = market.sell("1@1.10")
    assert (elected(sold), sold.prints) == (["buy", "sell"], ["1@1.10", "5@1.10"])


def test_an_elected_stop_meets_the_trade_range(market):
    market.sell("2@1.15")
    market.sell("3@1.36")
    market.buy("5", stop="1.10")
    assert market.buy("1@1.10").prints == ["2@1.15"]
    assert market.advance(250).prints == ["3@1.36"]


def test_an_elected_stop_is_repriced_and_never_routes(market):
    market.away(ask="10@1.15")
    market.buy("5", stop="1.10", routing="srch")
    market.buy("1@1.10")
    assert (market.advance(1000).routed, market.bids()) == ([], ["5@1.14", "1@1.10"])


def test_an_ioc_stop_waits_and_is_immediate_when_elected(market):
    market.sell("2@1.15")
    assert market.buy("5@1.15", "stop", stop="1.10", time_in_force="ioc").cancels == []
    bid = market.buy("1@1.10")
    assert (bid.prints, bid.cancels) == (["2@1.15"], [("stop", "immediate-or-cancel")])


def test_a_stop_meets_no_spread_check(make_market):
    market = make_market(settings={"market_order_spread": "0.01"})
    market.quote("CM1", "10@1.00", "10@1.15")
    assert market.buy("5", stop="1.10").refused is None
    assert market.buy("1@1.10").prints == ["5@1.15"]


def test_with_nothing_to_trade_against_an_elected_buy_is_cancelled_and_a_sell_rests_at_one_increment():
    market = MarketDriver()
    market.buy("5", "buy", stop="1.10")
    assert market.buy("1@1.10").cancels == [("buy", "no-offer")]
    market.sell("5", stop="1.10", series=PUT)
    market.sell("1@1.10", series=PUT)
    assert market.asks(PUT) == ["5@0.01", "1@1.10"]


def test_a_cancelled_stop_is_never_elected(market):
    market.buy("5@1.20", "stop", stop="1.10")
    assert market.cancel("stop").cancels == [("stop", "requested")]
    assert elected(market.buy("1@1.10")) == []


@pytest.mark.parametrize(("order", "turn"), [("4@1.05", ["A'", "B"]), ("6@1.05", ["B", "A'"])])
def test_a_replaced_stop_keeps_its_turn_only_if_it_keeps_priority(market, order, turn):
    market.buy("5@1.05", "A", stop="1.10")
    market.buy("5@1.05", "B", stop="1.10")
    market.replace("A", order, stop="1.10")
    assert elected(market.buy("1@1.10")) == turn
    assert market.bids()[1] == f"{5 + int(order[0])}@1.05"


@pytest.mark.parametrize(("stop", "cancelled"), [("1.06", False), ("1.05", True)])
def test_a_new_stop_price_is_tested_as_on_receipt(market, stop, cancelled):
    market.buy("1@1.05")
    market.buy("5@1.20", "A", stop="1.10")
    assert market.replace("A", "5@1.20", stop=stop).cancels == [("A'", "electable")] * cancelled
    assert elected(market.buy("1@1.06")) == ["A'"] * (not cancelled)


@pytest.mark.parametrize(("stop", "bids"), [("1.10", ["5@1.13", "1@1.10"]), ("1.15", ["1@1.10"])])
def test_an_elected_order_stays_elected_unless_a_replace_gives_it_a_new_stop_price(market, stop, bids):
    market.buy("5@1.12", "A", stop="1.10")
    market.buy("1@1.10")
    assert (market.replace("A", "5@1.13", stop=stop).cancels, market.bids()) == ([], bids)


def test_a_stop_price_must_be_on_the_increment(market):
    assert market.buy("5", stop="1.105").refused == "invalid-stop-price"
