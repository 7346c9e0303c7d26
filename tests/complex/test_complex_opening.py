"""The complex opening, halts, and the days after."""

from datetime import date, datetime

import pytest

from mrxsim.exchange import events
from tests.support.complex_market import BUY_WRITE, C95, C100, CUSTOMER, FOK, IOC, ComplexDriver

OPG, GTC = {"time_in_force": "opg"}, {"time_in_force": "gtc"}
DAY_MS = 24 * 3600 * 1000


@pytest.fixture
def early(make_market):
    return make_market(market={"start": "pre-open"})


def test_a_strategy_opens_once_every_leg_is_open(early):
    early.bid("5@3.60", "B")
    assert early.offer("5@3.60", "S").executions == []
    early.set_underlying("open")
    early.quote("PM1", "10@6.00", "10@6.20", C95)
    assert early.advance(1000).executions == [] and early.state(C95) == "open"
    outcome = early.quote("PM1", "10@2.50", "10@2.60")
    assert [(units, net) for _, units, net in outcome.executions] == [(5, "3.60")]
    assert outcome.liquidity == {("complex-opening", "complex-opening")}


@pytest.mark.parametrize(
    ("bids", "offers", "trades"),
    [
        (["5@3.60"], ["5@3.50"], [(5, "3.55")]),
        (["9@3.60"], ["5@3.50"], [(5, "3.60")]),
        (["5@3.60"], ["9@3.50"], [(5, "3.50")]),
        (["5@3.66", "5@3.60"], ["4@3.50", "6@3.56"], [(4, "3.58"), (1, "3.58"), (5, "3.58")]),
        # The boundaries are 3.40 and 3.70.
        (["5@3.90"], ["5@3.60"], [(5, "3.65")]),
        (["5"], ["5"], [(5, "3.55")]),
        (["5@3.50"], ["5@3.51"], []),
    ],
)
def test_it_opens_at_the_one_price_that_trades_the_most(early, bids, offers, trades):
    for order in bids:
        early.bid(order)
    for order in offers:
        early.offer(order)
    assert [(units, net) for _, units, net in early.reopen().executions] == trades


def test_a_mid_point_between_cents_rounds_up():
    market = ComplexDriver(market={"start": "pre-open"})
    market.bid("5@3.60")
    market.offer("5@3.51", "S")
    assert market.reopen().executions == [("S", 5, "3.56")]


def test_the_opening_fills_market_orders_then_by_price_and_time(early):
    early.bid("2@3.60", "older")
    early.bid("2@3.60", "customer", **CUSTOMER)
    early.bid("2@3.61", "better")
    early.bid("2", "market")
    early.offer("5@3.50")
    early.reopen()
    assert early.open_units() == {"older": 1, "customer": 2}


def test_the_boundaries_come_from_the_legs_nbbo(early):
    early.away("10@6.00", "10@6.10", C95)
    early.bid("9@3.68")
    early.offer("5@3.50")
    assert [(units, net) for _, units, net in early.reopen().executions] == [(5, "3.60")]


def test_orders_that_cross_outside_the_boundaries_uncross_with_the_legs(early):
    early.bid("15@3.80", "B")
    early.offer("3@3.75", "S")
    # The legs' 10 are all that they offer, so nothing then stops 3.75.
    assert early.reopen().executions == [("legs", 10, "3.70"), ("S", 3, "3.75")]


def test_opening_only_remainders_are_cancelled_after_the_uncrossing(early):
    early.bid("12@3.70", "B", **OPG)
    outcome = early.reopen()
    assert (outcome.executions, outcome.cancels) == ([("legs", 10, "3.70")], [("B", "opening-only")])
    assert early.bid("1@3.50", **OPG).refused == "already-open"


def test_a_stock_tied_strategy_only_uncrosses_and_the_older_order_takes(early):
    early.stock()
    early.bid("5@97.50", "B", BUY_WRITE)
    early.offer("5@97.40", "S", BUY_WRITE)
    assert early.reopen().executions == [("S", 5, "97.40")]


def test_in_a_halt_orders_rest_and_the_strategy_then_reopens(market):
    market.bid("5@3.60", "B")
    assert market.set_underlying("halted").cancels == []
    assert market.offer("5@3.50", "S").executions == []
    assert all(market.bid("1@3.60", **terms).refused for terms in (IOC, FOK))
    assert market.paired("pim", "5@3.55").refused == "auction-unopened"
    assert [(units, net) for _, units, net in market.reopen().executions] == [(5, "3.55")]


def test_a_market_order_is_refused_in_a_limit_state(market):
    market.set_underlying("limit-state")
    assert (market.bid("1").refused, market.bid("1@3.50").refused) == ("limit-state", None)


def ended(outcome, kind):
    return [event.terms.client_id for event in outcome.of(kind)]


def test_gtc_and_gtd_orders_carry_over_with_their_priority(make_market):
    market = make_market(market={"start": "schedule"})
    market.advance(0)
    market.bid("1@3.55", "day")
    market.bid("1@3.55", "gtd", time_in_force="gtd", expire_date=date(2027, 1, 5))
    market.bid("1@3.55", "gtc", **GTC)
    market.bid("1@3.50", "low", time_in_force="gtd", expire_date=date(2027, 1, 5))
    night = market.advance(DAY_MS)
    assert (ended(night, events.Expired), ended(night, events.Restated)) == (["day"], ["gtd", "gtc", "low"])
    market.quote_legs(badge="PM1").advance(1000)
    assert market.offer("1@3.55").executions == [("gtd", 1, "3.55")]
    assert ended(market.advance(DAY_MS), events.Expired) == ["low"]


def test_an_order_expires_with_its_first_leg():
    expiries = {"expiries": [date(2027, 12, 17), date(2028, 1, 21)]}
    market = ComplexDriver(
        xyz=expiries, market={"start": "schedule"}, clock={"start": datetime(2027, 12, 17, 10)}
    )
    calendar = {C100.replace("271217", "280121"): 1, C100: -1}
    assert market.bid("1@1.00", "B", calendar, **GTC).refused is None
    assert ended(market.advance(3 * DAY_MS), events.Expired) == ["B"]
    assert market.bid("1@1.00", legs=calendar).refused == "closed"
