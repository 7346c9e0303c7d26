"""Options 3, Sections 15(a)(1)(C) and 17: Market Wide Risk Protection and the Kill Switch."""

import pytest

from tests.support.mirror import on_both_sides
from tests.support.venues import NICKEL_CALL, PUT

market = on_both_sides()
ORD2 = {"firm": "BBBB", "session": "ORD2"}
ORD4 = {"firm": "BBBB", "session": "ORD4"}
BLOCKED = "market-wide-risk"


@pytest.fixture
def limited(make_market):
    """A market in which firm BBBB has these parameters, over 1,000 ms unless they say otherwise."""
    return lambda **risk: make_market(firms={"BBBB": {"market_wide_risk": risk}})


def refusals(market, count, **terms):
    return [market.buy("1@1.00", **ORD2 | terms).refused for _ in range(count)]


def test_the_order_that_exceeds_the_count_is_accepted_and_later_ones_are_refused(limited):
    market = limited(orders=3)
    assert refusals(market, 6) == [None] * 4 + [BLOCKED] * 2
    assert market.bids() == ["4@1.00"]
    assert market.buy("1@1.00").refused is None


def test_orders_count_across_a_firms_sessions_and_underlyings(limited):
    market = limited(orders=2)
    market.buy("1@1.00", **ORD2)
    market.sell("1@1.20", series=NICKEL_CALL, **ORD4)
    market.buy("1@1.00", series=PUT, stop="1.10", **ORD4)
    assert refusals(market, 1) + refusals(market, 1, series=NICKEL_CALL, **ORD4) == [BLOCKED] * 2


@pytest.mark.parametrize(("ms", "refused"), [(999, BLOCKED), (1000, None)])
def test_the_count_rolls_and_an_order_a_whole_period_old_is_out(limited, ms, refused):
    market = limited(orders=2)
    refusals(market, 1)
    market.advance(600)
    refusals(market, 1)
    market.advance(ms - 600)
    assert refusals(market, 3) == [None, refused, BLOCKED]


def test_refused_orders_replaces_and_cancels_are_not_counted(limited):
    market = limited(orders=1)
    market.buy("1@1.005", **ORD2)
    market.buy("1@1.00", "order", **ORD2)
    market.replace("order", "2@1.01", "new")
    market.cancel("new")
    assert refusals(market, 2) == [None, BLOCKED]


@pytest.mark.parametrize(("size", "refused"), [(4, None), (5, BLOCKED)])
def test_contracts_count_whether_made_or_taken_bought_or_sold(limited, size, refused):
    market = limited(contracts=10)
    market.sell("6@1.10", series=NICKEL_CALL)
    market.buy("6@1.10", series=NICKEL_CALL, **ORD4)
    market.sell("50@1.10", **ORD2)
    assert market.buy(f"{size}@1.10").prints == [f"{size}@1.10"]
    assert refusals(market, 1) == [refused]


def test_contracts_routed_away_are_not_traded_on_mrx(limited):
    market = limited(contracts=10)
    market.away(ask="50@1.10")
    market.buy("50@1.10", routing="find", **ORD2)
    assert market.advance(200).routed == [("C", 50, "1.10")]
    assert refusals(market, 1) == [None]


@pytest.mark.parametrize(("ms", "refused"), [(4999, BLOCKED), (5000, None)])
def test_each_count_may_have_its_own_period(limited, ms, refused):
    market = limited(orders=1, contracts=10, windows_ms={"contracts": 5000})
    market.sell("50@1.10", **ORD2)
    market.buy("6@1.10")
    market.advance(ms)
    market.buy("5@1.10")
    assert refusals(market, 1) == [refused]


def test_open_orders_still_trade_and_can_be_cancelled_but_not_replaced(limited):
    market = limited(orders=1)
    market.sell("10@1.10", "order", **ORD2)
    refusals(market, 1)
    replaced = market.replace("order", "9@1.10")
    assert (replaced.refused, replaced.cancels) == (BLOCKED, [])
    assert market.buy("4@1.10").fills == [("order", 4)]
    assert market.cancel("order").cancels == [("order", "requested")]


def test_a_firm_may_have_all_its_open_orders_cancelled(limited):
    market = limited(orders=3, cancel_orders=True)
    market.buy("7@1.00")
    market.buy("1@1.00", "stop", stop="1.10", **ORD2)
    market.buy("1@1.00", "nickel", series=NICKEL_CALL, **ORD4)
    assert market.buy("1@1.00", "third", time_in_force="gtc", **ORD4).cancels == []
    cancels = market.buy("1@1.00", "fourth", **ORD2).cancels
    assert dict(cancels) == dict.fromkeys(["stop", "nickel", "third", "fourth"], BLOCKED)
    assert (market.bids(), market.bids(NICKEL_CALL)) == (["7@1.00"], [])


def test_the_incoming_order_that_exceeds_the_contracts_finishes_before_the_cancels(limited):
    market = limited(contracts=5, cancel_orders=True)
    market.sell("6@1.10", **ORD2)
    market.sell("6@1.11", "second", **ORD2)
    bought = market.buy("8@1.11")
    assert (bought.prints, bought.cancels) == (["6@1.10", "2@1.11"], [("second", BLOCKED)])


def test_a_stop_elected_by_the_trade_that_exceeds_the_count_is_cancelled_and_does_not_trade(limited):
    """Paragraph (ii) cancels "all of their existing orders" when the protection "is triggered"."""
    market = limited(contracts=5, cancel_orders=True)
    market.sell("6@1.10", **ORD2)
    market.sell("100@1.12")
    market.buy("100", "stop", stop="1.10", **ORD2)
    bought = market.buy("6@1.10")
    assert (bought.prints, bought.cancels) == (["6@1.10"], [("stop", BLOCKED)])


def test_the_block_stays_until_the_firm_is_reenabled_and_then_the_count_starts_afresh(limited):
    market = limited(orders=2, window_ms=60_000)
    refusals(market, 3)
    market.reenable("BBBB")
    assert refusals(market, 4) == [None] * 3 + [BLOCKED]
    market.advance(120_000)
    market.reenable("AAAA")
    assert refusals(market, 1) == [BLOCKED]


def test_a_group_has_its_own_counts_block_and_cancels(make_market):
    desk = {"name": "desk", "sessions": ["ORD4"], "orders": 1, "cancel_orders": True}
    market = make_market(firms={"BBBB": {"market_wide_risk": {"orders": 2}, "risk_groups": [desk]}})
    assert refusals(market, 1) == [None]
    assert refusals(market, 3, **ORD4) == [None, None, BLOCKED]
    assert market.bids() == ["1@1.00"]
    assert refusals(market, 3) == [None, None, BLOCKED]


def test_quotes_are_neither_counted_nor_blocked(make_market):
    market = make_market(
        firms={"MMCA": {"market_wide_risk": {"orders": 1, "contracts": 1, "cancel_orders": True}}},
        sessions={"OCM1": {"firm": "MMCA"}},
    )
    market.quote("CM1", ask="10@1.10")
    market.buy("5@1.10")
    assert refusals(market, 3, firm="MMCA", session="OCM1") == [None, None, BLOCKED]
    assert (market.asks(), market.quote("CM1", ask="9@1.10").refused) == (["5@1.10"], None)


# Kill Switch


def test_the_kill_switch_cancels_every_order_of_the_firm_and_ends_its_timers(market):
    market.away(ask="10@1.10", series=PUT)
    market.buy("5@1.10", "routing", series=PUT, routing="find", **ORD2)
    market.sell("1@1.00")
    market.buy("5@1.45", "posted", **ORD4)
    market.buy("5", "stop", stop="1.50", **ORD2)
    market.buy("5@1.00", "gtc", series=NICKEL_CALL, time_in_force="gtc", **ORD4)
    market.buy("7@1.00")
    cancels = market.kill(**ORD2).cancels
    assert dict(cancels) == dict.fromkeys(["routing", "posted", "stop", "gtc"], "kill-switch")
    assert (market.bids(), market.timers()) == (["7@1.00"], [])


def test_the_kill_switch_blocks_every_session_of_the_firm_until_it_is_reenabled(market):
    market.kill(**ORD2)
    market.advance(60_000)
    assert refusals(market, 1) + refusals(market, 1, **ORD4) == ["kill-switch"] * 2
    assert market.buy("1@1.00").refused is None
    market.reenable("BBBB")
    assert refusals(market, 1) == [None]


def test_the_kill_switch_leaves_quotes_alone(market):
    market.quote("CM1", ask="10@1.10")
    market.kill("MMCA")
    assert (market.asks(), market.quote("CM1", ask="9@1.10").refused) == (["10@1.10"], None)
