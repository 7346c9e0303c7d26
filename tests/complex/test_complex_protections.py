from datetime import date

import pytest

from mrxsim.exchange import commands, events, reasons
from mrxsim.exchange.prices import BUY, parse_price
from tests.support.complex_market import (
    BOX,
    BUTTERFLY,
    BUY_WRITE,
    C95,
    C100,
    C105,
    CUSTOMER,
    P95,
    P100,
    P105,
    STOCK,
    TWO_CALLS,
    VERTICAL,
    ComplexDriver,
)

FAR = C100.replace("271217", "280121")
CALENDAR = {FAR: 1, C100: -1}


def listed(**settings):
    xyz = {"expiries": [date(2027, 12, 17), date(2028, 1, 21)], "strikes": [95, 100, 105, 120]}
    return ComplexDriver(xyz=xyz, settings=settings)


@pytest.mark.parametrize("side", ["bid", "offer"])
@pytest.mark.parametrize(
    ("legs", "allowed", "refused", "code"),
    [
        (TWO_CALLS, "0.02", "0.01", "minimum-net-price"),
        ({C95: 2, P95: 3}, "0.05", "0.04", "minimum-net-price"),
        (VERTICAL, "0", "-0.01", "vertical-spread"),
        (VERTICAL, "5.50", "5.51", "vertical-spread"),  # 10% of the width
        ({C95: 1, C100.replace("100", "120"): -1}, "26.00", "26.01", "vertical-spread"),  # 1.00 at most
        ({P100: 1, P95: -1}, "0", "-0.01", "vertical-spread"),
        ({P100: 1, P95: -1}, "5.50", "5.51", "vertical-spread"),
        (CALENDAR, "0", "-0.01", "calendar-spread"),
        (BUTTERFLY, "0", "-0.01", "butterfly-spread"),
        ({P95: 1, P100: -2, P105: 1}, "5.50", "5.51", "butterfly-spread"),
        (BOX, "0", "-0.01", "box-spread"),
        (BOX, "5.50", "5.51", "box-spread"),
    ],
)
def test_each_strategy_check_at_its_edge(side, legs, allowed, refused, code):
    send = getattr(listed(), side)
    assert (send(f"1@{allowed}", legs=legs).refused, send(f"1@{refused}", legs=legs).refused) == (None, code)


@pytest.mark.parametrize(
    "legs",
    [
        {C95: 1, P100: -1},
        {C95: 1, FAR: -1},
        {C95: 1, C100: -2},
        {C95: 1, C100: -2, C100.replace("100", "120"): 1},
        {C95: 1, C100: -1, P100: -1, P105: 1},
        VERTICAL | {STOCK: 100},
    ],
)
def test_other_shapes_have_no_bounds(legs):
    market = listed()
    assert [market.bid(f"1@{price}", legs=legs).refused for price in ("-9", "40")] == [None, None]


def test_the_buffers_are_settings():
    market = listed(spread_below_amount="0.10", spread_above_amount="0.05")
    found = [market.bid(f"1@{price}").refused for price in ("-0.11", "-0.10", "5.05", "5.06")]
    assert found == ["vertical-spread", None, None, "vertical-spread"]


def test_a_market_order_stops_at_a_verticals_cap_and_floor():
    market = listed()
    market.quote("CM1", "1@2.49", "1@8.01", C95)
    market.quote("CM1", "9@2.50", "9@2.51")
    assert market.bid("1", "B").executions == []
    assert market.sell("1@8.00", series=C95).executions == [("legs", 1, "5.50")]
    assert market.offer("1", "S").executions == []
    assert market.buy("1@2.51", series=C95).executions == [("legs", 1, "0.00")]


def test_a_butterfly_does_not_leg_in_beyond_its_range():
    market = listed()
    market.sell("1@3.99", "cheap", series=C95)
    market.buy("2@2.50")
    market.sell("1@1.00", series=C105)
    assert market.bid("1@1.00", legs=BUTTERFLY).executions == []
    assert market.replace("cheap", "1@4.00").executions == [("legs", 1, "0.00")]


def test_a_limit_is_at_most_two_dollars_through_the_legs(market):
    assert market.bid("1@10.81", legs=TWO_CALLS).refused == "complex-limit-price"
    assert market.bid("1@10.80", "B", TWO_CALLS).refused is None
    assert market.change("B", "1@10.81").refused == "complex-limit-price"


def test_or_ten_percent_if_that_is_more():
    market = ComplexDriver().quote_legs()
    market.stock()
    # 97.60 + 9.76, and 97.30 - 9.73.
    bids = [market.bid(f"1@{price}", legs=BUY_WRITE).refused for price in ("107.36", "107.3601")]
    offers = [market.offer(f"1@{price}", legs=BUY_WRITE).refused for price in ("87.57", "87.5699")]
    assert bids == offers == [None, "complex-limit-price"]


@pytest.mark.parametrize(("legs", "most"), [({C95: 1, C100: -2}, 5000), (BUY_WRITE, 1000)])
def test_each_leg_has_a_size_limit(empty, legs, most):
    assert empty.bid(f"{most + 1}@1.00", legs=legs).refused == "leg-size-limit"
    assert empty.paired("pim", f"{most + 1}@1.00", legs).refused == "leg-size-limit"
    assert empty.bid(f"{most}@1.00", legs=legs).refused is None


COUNTS = {
    "orders": 1,
    "contracts": 2,
    "complex_orders": 2,
    "complex_contracts": 14,
    "stock_tied_orders": 3,
    "stock_tied_contracts": 15,
}


@pytest.mark.parametrize("counter", COUNTS)
@pytest.mark.parametrize("spare", [0, 1])
def test_each_of_the_six_counters_counts_only_its_own(make_market, counter, spare):
    limit = COUNTS[counter] * 2 - 1 + spare
    market = make_market(firms={"AAAA": {"market_wide_risk": {counter: limit}}}).quote_legs()
    market.stock()
    market.offer("99@97.45", legs=BUY_WRITE)
    for _ in range(2):
        market.buy("2@1.10", series=C105)
        market.bid("3@3.70")
        market.offer("4@3.60")
        market.bid("4@3.60")
        for _ in range(3):
            market.bid("5@97.45", legs=BUY_WRITE)
    assert len(market.exchange.members.by_firm["AAAA"].blocks()) == 1 - spare


def test_a_tripped_counter_blocks_and_cancels_simple_and_complex_orders_alike(make_market):
    market = make_market(firms={"AAAA": {"market_wide_risk": {"complex_orders": 1, "cancel_orders": True}}})
    market.buy("1@2.00", "simple")
    market.bid("1@3.50", "first")
    assert [name for name, _ in market.bid("1@3.50", "second").cancels] == ["simple", "first", "second"]
    assert market.buy("1@2.00").refused == market.bid("1@3.50").refused == "market-wide-risk"


def test_the_kill_switch_cancels_and_blocks_complex_orders(market):
    market.bid("1@3.50", "B")
    market.bid("1@3.55", "exposed", exposure=True)
    assert market.kill().cancels == [("B", "kill-switch"), ("exposed", "kill-switch")]
    assert (market.bid("1@3.50").refused, market.running(), market.strategy()) == ("kill-switch", [], None)


def test_a_disconnect_cancels_that_sessions_complex_orders(market):
    market.bid("1@3.50", "B")
    market.offer("1@3.60", "S")
    market.apply(commands.CancelOrders("", reasons.DISCONNECTED.because(""), sessions=("ORD2",)))
    assert market.open_units() == {"B": 1}


@pytest.mark.parametrize(("units", "purged"), [(50, False), (51, True)])
def test_every_leg_counts_toward_a_market_makers_thresholds(empty, units, purged):
    empty.quote_legs(1000, "CM3")  # its volume threshold is 100
    outcome = empty.bid(f"{units}@3.70")
    assert (outcome.executions, bool(outcome.purges)) == ([("legs", units, "3.70")], purged)


def test_a_purge_comes_before_the_next_resting_order(empty):
    empty.bid("51@3.70", "first")
    empty.bid("5@3.70", "second")
    empty.quote("CM3", "1000@6.00", "1000@6.20", C95)
    assert empty.quote("CM3", "1000@2.50", "1000@2.60").purges
    assert empty.open_units() == {"second": 5}


def statuses(outcome):
    return {event.trade.id: event.standing.status for event in outcome.of(events.Amended)}


def test_a_bust_takes_all_legs_of_one_execution_and_no_other(market):
    market.offer("1@3.60")
    market.sell("1@6.20", series=C95, **CUSTOMER)
    assert len(market.bid("4@3.70").leg_trades) == 5
    assert statuses(market.apply(commands.Agree("XYZ", 4, None))) == dict.fromkeys((3, 4, 5), "nullified")
    assert statuses(market.apply(commands.Agree("XYZ", 2, parse_price("2.70")))) == {2: "adjusted"}


def review(market, fair):
    """The seller of trade 1 says that it got too little."""
    return statuses(market.apply(commands.Review("XYZ", (1,), "obvious", -BUY, parse_price(fair))))


@pytest.mark.parametrize(
    ("limit", "who", "result"),
    [
        ("4.20", "customer", {1: "adjusted"}),
        ("4.19", "customer", {1: "nullified", 2: "nullified"}),
        ("4.19", "firm", {1: "adjusted"}),
    ],
)
def test_an_adjustment_that_breaks_a_customers_net_limit_nullifies_every_leg(limit, who, result):
    market = ComplexDriver().quote_legs()
    market.bid(f"1@{limit}", capacity=who)
    # 6.20 becomes 7.00 - 0.30, so the net price becomes 4.20.
    assert review(market, "7.00") == result


def test_the_limit_of_an_agency_order_holds_when_its_contra_auto_matches():
    market = ComplexDriver().quote_legs()
    market.paired("pim", "1@3.60", auto_match=True)
    market.end()
    assert review(market, "7.00") == {1: "nullified", 2: "nullified"}
