"""Section 9 and Section 8(d): halts, reopenings, and Limit and Straddle States."""

import pytest

from mrxsim.exchange import events
from tests.support.market import MarketDriver
from tests.support.mirror import on_both_sides
from tests.support.opening import (
    PRE_OPEN,
    ROUTABLE,
    TO_ROUTING_MS,
    imbalances,
    paragraph,
    start,
    statuses,
    sweep,
    volume,
    waiting_for,
)
from tests.support.venues import NICKEL_CALL, PUT

market = on_both_sides()
STATES = ["limit-state", "straddle-state"]


def reopen(market, bid="10@1.00", ask="10@1.10"):
    market.quote("PM1", bid, ask)
    return start(market)


def test_a_halt_purges_quotes_keeps_orders_and_leaves_other_classes_alone(market):
    market.quote("PM1", "10@1.00", "10@1.10")
    market.quote("PM1", "10@1.00", "10@1.10", series=NICKEL_CALL)
    market.buy("3@1.02")
    halt = market.set_underlying("halted")
    assert (halt.purges, halt.cancels, statuses(halt)) == ([("PM1", "XYZ", "halted")], [], ["halted"])
    assert (market.bids(), market.asks(), market.bids(NICKEL_CALL)) == (["3@1.02"], [], ["10@1.00"])
    assert [market.state(), market.state(PUT), market.state(NICKEL_CALL)] == ["halted", "halted", "open"]


def test_d_what_is_entered_in_a_halt_trades_only_in_the_reopening(market):
    market.buy("10@1.02", "B")
    market.set_underlying("halted")
    steps = [market.sell("10@1.04"), market.replace("B", "10@1.06"), market.cancel(market.buy("5").name)]
    assert [(step.refused, step.prints) for step in steps] == [(None, [])] * 3
    assert market.buy("1@1.04", time_in_force="ioc").refused == "ioc-unopened"
    assert (volume(reopen(market)), paragraph(market)) == ("10@1.05", "(h)(3)")


def test_d_a_series_stays_halted_until_it_has_a_quote(market):
    market.set_underlying("halted")
    reopen(market)
    assert (market.state(), market.state(PUT)) == ("open", "halted")
    assert waiting_for(market, PUT) == "a Valid Width Quote"


def test_d_both_waits_start_again(market):
    market.set_underlying("halted")
    market.set_underlying("open")
    market.advance(4000)
    market.set_underlying("halted")
    market.quote("CM1", "10@1.00", "10@1.10")
    market.set_underlying("open")
    market.advance(4999)
    assert market.state() == "halted"
    market.advance(1)
    assert market.state() == "open"


def test_a_halt_ends_price_discovery_and_its_sweeps(market):
    market.set_underlying("halted")
    market.buy("25@1.30")
    reopen(market)
    sweep(market.sell, "1@1.15", "W")
    market.advance(300)
    assert market.set_underlying("halted").cancels == [("W", "opening-sweep-cancelled")]
    assert (market.timers(), market.state()) == ([], "halted")
    assert imbalances(market, reopen(market)) == [("1.10", 10, 15)]


def test_a_halt_ends_a_route_timer_and_the_order_routes_in_the_reopening(market):
    market.away("10@1.00", "10@1.05")
    market.buy("4@1.08", **ROUTABLE)
    market.set_underlying("halted")
    assert (market.timers(), market.advance(1000).routed) == ([], [])
    reopen(market)
    assert market.advance(TO_ROUTING_MS).routed == [("C", 4, "1.05")]


@pytest.mark.parametrize(("routing", "routed"), [("find", []), ("srch", [("C", 4, "1.05")])])
def test_of_orders_that_have_posted_only_srch_routes_in_a_reopening(market, routing, routed):
    market.buy("4@1.08", capacity="customer", routing=routing)
    market.set_underlying("halted")
    market.away("10@1.00", "10@1.05")
    reopen(market)
    assert market.advance(2000).routed == routed


def test_a_repriced_order_meets_the_reopening_at_its_own_limit(market):
    market.away("10@1.00", "10@1.05")
    market.buy("4@1.08")
    market.set_underlying("halted")
    market.away()
    market.sell("4@1.08")
    assert volume(reopen(market)) == "4@1.08"


def test_a_halt_ends_a_posting_period_and_its_threshold_price(market):
    market.sell("1@1.00")
    assert market.buy("5@1.40", "B", routing="srch").notes == [("B", "atr-posted")]
    market.set_underlying("halted")
    assert market.timers() == []
    reopen(market, "10@1.35", "10@1.45")
    assert market.bids()[0] == "4@1.40"
    market.away(ask="3@1.40")
    assert market.advance(200).routed == [("C", 3, "1.40")]
    assert market.bids()[0] == "1@1.40"


def test_a_halt_does_not_top_up_a_reserve_order(market):
    market.buy("20@1.05", display_size=5, routing="srch")
    market.sell("3@1.05")
    market.set_underlying("halted")
    reopen(market)
    assert market.bids()[0] == "2@1.05"


def test_a_stop_is_not_elected_in_a_halt(market):
    market.buy("2", "STOP", stop="1.05")
    market.set_underlying("halted")
    assert market.buy("1@1.06").notes == []
    assert reopen(market).priced_fills == [("PM1", 2, "1.10")]


@pytest.mark.parametrize("state", STATES)
def test_in_a_limit_or_straddle_state_market_orders_are_refused_and_limit_orders_trade(market, state):
    market.quote("PM1", "10@1.00", "10@1.10")
    assert market.set_underlying(state).purges == []
    assert (market.buy("1").refused, market.buy("1@1.10").prints) == ("limit-state", ["1@1.10"])
    market.set_underlying("open")
    assert market.buy("1").prints == ["1@1.10"]


@pytest.mark.parametrize("state", STATES)
def test_in_a_limit_or_straddle_state_an_elected_stop_is_cancelled_and_a_stop_limit_trades(market, state):
    market.quote("PM1", "10@1.00", "10@1.10")
    market.buy("2", "STOP", stop="1.10")
    market.buy("3@1.10", "STOP-LIMIT", stop="1.10")
    market.set_underlying(state)
    outcome = market.buy("1@1.10")
    assert (outcome.cancels, outcome.prints) == ([("STOP", "limit-state")], ["1@1.10", "3@1.10"])


@pytest.mark.parametrize("state", STATES)
def test_in_a_limit_or_straddle_state_no_series_opens(state):
    market = MarketDriver(**PRE_OPEN)
    start(market)
    market.set_underlying(state)
    market.quote("PM1", "10@1.00", "10@1.10")
    assert waiting_for(market) == f"XYZ to be open; its state is {state}"
    assert statuses(market.set_underlying("open")) == ["open"]


def test_a_state_change_that_makes_no_sense_changes_nothing(market):
    market.quote("PM1", "10@1.00", "10@1.10")
    assert [type(event) for event in market.set_underlying("open").events] == [events.Declined]
    assert (market.state(), market.timers()) == ("open", [])
