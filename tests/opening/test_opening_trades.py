"""Section 8(k) and (l): who trades in the opening, and the market that follows it."""

from mrxsim.exchange import events
from tests.support.market import MarketDriver
from tests.support.mirror import on_both_sides
from tests.support.opening import PRE_OPEN, executed, start, statuses, sweep, volume
from tests.support.venues import CALL, PUT

market = on_both_sides(**PRE_OPEN)


def test_k_market_orders_go_first_then_better_prices_then_priority_customers(market):
    market.quote("PM1", "10@1.00", "10@1.10")
    market.buy("9@1.05", "FIRM")
    market.buy("3@1.05", "C1", capacity="customer")
    market.buy("3@1.05", "C2", capacity="customer")
    market.buy("3@1.06", "BETTER")
    market.buy("3", "MARKET")
    market.sell("10@1.05", "S")
    assert start(market).fills == [("MARKET", 3), ("BETTER", 3), ("C1", 3), ("C2", 1)]


def test_k_others_share_pro_rata_and_hidden_size_comes_last(market):
    market.quote("PM1", "10@1.00", "10@1.10")
    market.buy("50@1.05", "RESERVE", display_size=10)
    market.buy("30@1.05", "LARGE", capacity="professional")
    market.sell("20@1.05", "S")
    assert executed(start(market)) == {"LARGE": 15, "RESERVE": 5, "S": 20}


def test_k_the_primary_market_maker_has_its_entitlement_above_five_contracts(market):
    market.quote("PM1", "10@1.00", "10@1.10")
    market.quote("CM1", "10@1.00", "90@1.10")
    market.buy("6@1.10", "B")
    assert executed(start(market)) == {"PM1": 4, "CM1": 2, "B": 6}  # 60% of 6, rounded up


def test_k_there_is_no_entitlement_for_a_small_order(market):
    market.quote("PM1", "10@1.00", "10@1.10")
    market.quote("CM1", "10@1.00", "90@1.10")
    market.buy("5@1.10", "B")
    assert executed(start(market)) == {"CM1": 5, "B": 5}  # 5 x 90/100, rounded up


def test_k_there_is_no_entitlement_for_a_preferred_market_maker(market):
    market.quote("CM1", "10@1.00", "10@1.10")
    market.quote("CM2", "10@1.00", "90@1.10")
    market.buy("10@1.10", "B", preferred="CM1")
    assert executed(start(market)) == {"CM2": 9, "CM1": 1, "B": 10}


def test_k_anti_internalization_does_not_apply(market):
    market.quote("PM1", "10@1.00", "10@1.10")
    sweep(market.buy, "4@1.10", "W")
    assert executed(start(market)) == {"W": 4, "PM1": 4}


def test_l_each_series_announces_its_opening_and_both_fills_say_that_they_are_of_it(market):
    market.quote("PM1", "10@1.00", "10@1.10")
    market.quote("PM1", "10@1.00", "10@1.10", series=PUT)
    market.buy("4@1.10")
    opening = start(market)
    (trade,) = opening.of(events.Trade)
    assert (trade.buy.liquidity, trade.sell.liquidity) == ("opening", "opening")
    assert (statuses(opening), market.asks()) == (["open", "open"], ["6@1.10"])


def test_time_priority_from_before_the_opening_lasts(market):
    market.quote("PM1", "10@1.00", "10@1.10")
    for name in ("C1", "C2"):
        market.buy("3@1.05", name, capacity="customer")
    market.sell("1@1.05")
    start(market)
    assert market.sell("4@1.05").fills == [("C1", 2), ("C2", 2)]


def test_stops_take_no_part_and_are_elected_by_the_opening_trade_or_the_first_quote(market):
    market.quote("PM1", "10@1.00", "10@1.10")
    market.buy("1", "BY-TRADE", stop="1.05")
    market.buy("2", "BY-BID", stop="1.00")
    market.buy("3", "LATER", stop="1.11")
    market.buy("10@1.06")
    market.sell("10@1.04")
    assert start(market).prints == ["10@1.05", "1@1.10", "2@1.10"]


def test_the_trade_range_applies_only_after_the_opening(market):
    market.quote("PM1", "1@0.80", "1@1.30")
    market.sell("5@0.90")
    market.sell("5@1.28")
    market.buy("10@1.28")  # 0.38 through the best offer
    start(market)
    assert volume(market.advance(250)) == "10@1.28"
    market.sell("1@1.00")
    assert market.buy("2@1.30", "B").notes == [("B", "atr-posted")]


def test_a_threshold_that_the_opening_trips_purges_before_a_left_out_quote_can_trade(market):
    market.quote("PM1", "10@1.00", "10@1.10")
    market.quote("CM3", "200@1.05", "200@1.15")  # its Volume Threshold is 100
    market.quote("CM1", ask="7@1.05")
    market.sell("101@1.05", "S")
    opening = start(market)
    assert executed(opening) == {"CM3": 101, "S": 101}
    assert [badge for badge, _, _ in opening.purges] == ["CM3"]


def test_a_market_sell_with_no_bid_becomes_a_limit_sell_that_keeps_its_place():
    market = MarketDriver(**PRE_OPEN)
    market.quote("PM1", "10@0", "10@0.05")
    market.sell("3", "MARKET", capacity="customer")
    market.sell("3@0.01", "LIMIT", capacity="customer")
    start(market)
    assert market.asks()[0] == "6@0.01"
    assert market.buy("1@0.01").fills == [("MARKET", 1)]
    market.set_underlying("halted")
    market.quote("PM1", "10@0", "10@0.05")
    assert start(market).notes == []
    assert market.buy("3@0.01").fills == [("MARKET", 2), ("LIMIT", 1)]


def test_a_firm_that_passes_its_limit_in_one_opening_is_out_of_the_next():
    limit = {"contracts": 5, "window_ms": 1000, "cancel_orders": True}
    market = MarketDriver(**PRE_OPEN, firms={"AAAA": {"market_wide_risk": limit}})
    for series in (CALL, PUT):
        market.quote("PM1", "10@1.00", "10@1.10", series=series)
        market.buy("11@1.15", series, series=series)
    start(market)
    opening = market.advance(250)  # both Imbalance Timers end
    assert executed(opening) == {CALL: 10, "PM1": 10}
    assert (opening.cancels, market.state(PUT)) == (
        [(CALL, "market-wide-risk"), (PUT, "market-wide-risk")],
        "open",
    )
