"""Section 8(a) to (c): what takes part in the opening, and when the process starts."""

import pytest

from tests.support.market import MarketDriver
from tests.support.mirror import on_both_sides
from tests.support.opening import (
    PRE_OPEN,
    TO_FORCED_MS,
    executed,
    go_to,
    imbalances,
    paragraph,
    scheduled,
    start,
    sweep,
    volume,
    waiting_for,
)
from tests.support.venues import PUT

market = on_both_sides(**PRE_OPEN)


@pytest.mark.parametrize(
    ("bid", "widest", "too_wide"),
    [
        ("0", "0.75", "0.76"),
        ("1.99", "2.74", "2.75"),
        ("2.00", "3.20", "3.25"),
        ("4.95", "6.15", "6.20"),
        ("5.00", "6.50", "6.55"),
        ("10.00", "12.40", "12.45"),
        ("20.00", "23.00", "23.05"),
    ],
)
def test_a8_a_valid_width_quote_is_no_wider_than_the_table_allows_for_its_bid(bid, widest, too_wide):
    market = MarketDriver(**PRE_OPEN)
    assert market.quote("PM1", f"10@{bid}", f"10@{widest}").notes == []
    assert market.quote("PM1", f"10@{bid}", f"10@{too_wide}", series=PUT).notes == [("PM1", "quote-left-out")]
    start(market)
    market.advance(TO_FORCED_MS)
    assert (market.state(), market.state(PUT)) == ("open", "pre-open")


@pytest.mark.parametrize(
    ("today", "ask", "state"),
    [("2027-03-16", "6.00", "open"), ("2027-03-16", "6.05", "pre-open"), ("2027-03-17", "6.00", "pre-open")],
)
def test_a8_a_series_more_than_nine_months_out_may_be_five_dollars_wide(today, ask, state):
    market = scheduled(f"{today} 09:25")
    market.quote("PM1", "10@1.00", f"10@{ask}")
    go_to(market, f"{today} 09:31")
    assert market.state() == state


def test_a8_a_quote_with_a_pulled_side_is_not_two_sided(market):
    market.quote("PM1", "10@1.00", "10@1.10")
    assert market.quote("PM1", ask="10@1.10").notes == [("PM1", "quote-left-out")]
    start(market)
    assert waiting_for(market) == "a Valid Width Quote"


def test_b_a_quote_that_is_not_valid_width_is_left_out_and_enters_the_book_afterwards(market):
    market.quote("PM1", "10@1.00", "10@1.10")
    market.quote("CM1", "7@1.05", "7@1.90")
    market.buy("10@1.06", "B")
    market.sell("10@1.04", "S")
    assert executed(opening := start(market)) == {"B": 10, "S": 10} and volume(opening) == "10@1.05"
    assert (market.bids(), market.asks()) == (["7@1.05", "10@1.00"], ["10@1.10", "7@1.90"])


def test_b_a_left_out_quote_that_is_priced_through_the_opening_price_is_cancelled(market):
    market.quote("PM1", "10@1.00", "10@1.10")
    market.quote("CM1", "7@1.06", "7@1.90")
    market.buy("10@1.06")
    market.sell("10@1.04")
    assert start(market).removed == [("CM1", "priced-through-opening")]
    assert (market.bids(), market.asks()) == (["10@1.00"], ["10@1.10"])


def test_b_a_left_out_quote_meets_the_open_book_as_a_new_quote(market):
    market.quote("PM1", "10@1.00", "10@1.10")
    market.quote("CM1", "7@1.06", "7@1.90")
    market.sell("3@1.04", "S")
    assert start(market).priced_fills == [("S", 3, "1.04")]
    assert paragraph(market) == "(e)"


def test_b_the_hidden_size_of_a_reserve_order_counts(market):
    market.quote("PM1", "10@1.00", "10@1.10")
    market.buy("30@1.06", display_size=5)
    market.sell("20@1.04")
    assert volume(start(market)) == "20@1.06"
    assert market.bids() == ["5@1.06", "10@1.00"]


@pytest.mark.parametrize(
    ("terms", "code"),
    [
        ({"time_in_force": "ioc"}, "ioc-unopened"),
        ({"time_in_force": "ioc", "all_or_none": True}, "ioc-unopened"),
        ({"time_in_force": "ioc", "intermarket_sweep": True}, "ioc-unopened"),
        ({"time_in_force": "fok"}, "fok-unopened"),
        ({"routing": "post"}, "add-liquidity-only-unopened"),
    ],
)
def test_b_orders_that_need_an_open_book_are_refused_until_there_is_one(market, terms, code):
    market.quote("PM1", "10@1.00", "10@1.10")
    assert market.buy("1@1.05", **terms).refused == code
    start(market)
    assert market.buy("1@1.05", **terms).refused is None


def test_b_an_opening_only_order_trades_once_and_is_refused_when_the_series_is_open(market):
    market.quote("PM1", "10@1.00", "10@1.10")
    market.buy("10@1.05", "B", time_in_force="opg")
    market.sell("4@1.05")
    opening = start(market)
    assert (volume(opening), opening.cancels) == ("4@1.05", [("B", "opening-only")])
    assert market.buy("1@1.05", time_in_force="opg").refused == "already-open"


def test_b_nothing_trades_before_the_opening_and_orders_may_be_changed(market):
    market.quote("PM1", "10@1.00", "10@1.10")
    assert market.buy("10@2.00", "B").events[0].remaining == 10  # no Order Price Protection yet
    assert market.sell("10@1.04", "S").prints == []
    assert market.replace("B", "6@1.04").prints == []
    market.cancel(market.buy("10", "M").name)
    assert volume(start(market)) == "6@1.04"


def test_b1_i_a_sweep_needs_its_own_makers_valid_width_quote(market):
    market.quote("CM1", "10@1.00", "10@1.10")
    assert sweep(market.buy, "5@1.05", "W1").refused == "invalid-opening-sweep"
    market.quote("PM1", "10@1.00", "10@1.10")
    assert sweep(market.buy, "5", "W2").refused == "invalid-opening-sweep"
    assert sweep(market.buy, "5@1.05", "W3").refused is None


@pytest.mark.parametrize(
    "lapse", [lambda m: m.pull("PM1"), lambda m: m.quote("PM1", "10@1.00", "10@1.90")], ids=["pulled", "wide"]
)
def test_b1_i_sweeps_are_cancelled_as_soon_as_the_valid_width_quote_lapses(market, lapse):
    market.quote("PM1", "10@1.00", "10@1.10")
    sweep(market.buy, "5@1.05", "W1")
    sweep(market.sell, "5@1.08", "W2")
    assert market.quote("PM1", "10@1.01", "10@1.11").cancels == []
    assert lapse(market).cancels == [("W1", "opening-sweep-cancelled"), ("W2", "opening-sweep-cancelled")]


def test_b1_ii_only_the_latest_sweep_at_a_price_counts_and_what_is_left_is_cancelled(market):
    market.quote("PM1", "10@1.00", "10@1.10")
    sweep(market.buy, "50@1.06", "W1")
    sweep(market.buy, "8@1.05", "W2")
    assert sweep(market.buy, "4@1.06", "W3").cancels == [("W1", "opening-sweep-cancelled")]
    market.sell("10@1.04", "S")
    opening = start(market)
    assert (volume(opening), executed(opening)) == ("10@1.05", {"W3": 4, "W2": 6, "S": 10})
    assert opening.cancels == [("W2", "opening-only")]


def test_b1_ii_a_sweep_is_cancelled_and_entered_again_but_not_replaced(market):
    market.quote("PM1", "10@1.00", "10@1.10")
    sweep(market.buy, "5@1.05", "W1")
    assert market.replace("W1", "6@1.05").refused == "instruction-mismatch"
    assert market.cancel("W1").cancels == [("W1", "requested")]
    assert sweep(market.buy, "6@1.05", "W2").cancels == []


def test_c_a_quote_counts_from_0925_and_an_order_from_any_time():
    market = scheduled("2027-06-14 07:00")
    market.buy("4@1.10")
    go_to(market, "2027-06-14 09:24:59.999")
    assert market.quote("PM1", "10@1.00", "10@1.10").notes == [("PM1", "quote-left-out")]
    market.quote("PM1", "10@1.00", "10@1.10", series=PUT)
    market.advance(1)
    market.quote("PM1", "10@1.00", "10@1.10")
    assert volume(go_to(market, "2027-06-14 09:31")) == "4@1.10"
    assert waiting_for(market, PUT) == "a Valid Width Quote"


@pytest.mark.parametrize("badges", [["PM1"], ["CM1", "CM2"]], ids=["i-primary", "ii-two-competitive"])
def test_c1_and_c2_these_quotes_open_a_series_once_the_underlying_has_been_open_100_ms(market, badges):
    for badge in badges:
        market.quote(badge, "10@1.00", "10@1.10")
    market.advance(60_000)
    assert waiting_for(market) == "XYZ to be open; its state is pre-open"
    market.set_underlying("open")
    market.advance(99)
    assert waiting_for(market) == "XYZ to have been open for 100 ms"
    market.advance(1)
    assert market.state() == "open"


def test_c1_iii_one_competitive_market_maker_is_enough_after_the_wait(market):
    market.quote("CM1", "10@1.00", "10@1.10")
    start(market)
    market.advance(4899)
    assert waiting_for(market) == "a second Valid Width Quote, or for XYZ to have been open for 5000 ms"
    market.advance(1)
    assert market.state() == "open"


def test_c1_a_series_with_no_quote_waits_and_opens_on_the_first(market):
    market.buy("10@1.06")
    market.sell("10@1.04")
    start(market)
    assert (market.advance(60_000).prints, market.state()) == ([], "pre-open")
    assert volume(market.quote("CM1", "10@1.00", "10@1.10")) == "10@1.05"


def test_c1_a_crossed_away_market_holds_the_opening_and_a_locked_one_does_not(market):
    market.quote("PM1", "10@1.00", "10@1.10")
    market.away(bid="10@1.06", exchange="C")
    market.away(ask="10@1.05", exchange="X")
    start(market)
    assert waiting_for(market).startswith("the away market to uncross")
    market.away(ask="10@1.06", exchange="X")
    assert market.state() == "open"


def test_c1_an_away_quote_that_is_not_firm_is_no_part_of_the_abbo(market):
    market.quote("PM1", "10@1.00", "10@1.10")
    market.away(bid="10@1.06", exchange="C")
    market.away(ask="10@1.05", exchange="X", firm=False)
    start(market)
    assert market.state() == "open"


@pytest.mark.parametrize(
    ("lapse", "restore"),
    [
        (lambda m: m.pull("PM1"), lambda m: m.quote("PM1", "10@1.00", "10@1.10")),
        (lambda m: m.away("10@1.06", "10@1.05"), lambda m: m.away()),
        (lambda m: m.set_underlying("limit-state"), lambda m: m.set_underlying("open")),
    ],
    ids=["quote", "away-market", "limit-state"],
)
def test_c5_the_process_stops_when_a_condition_lapses_and_then_starts_from_the_top(market, lapse, restore):
    market.quote("PM1", "10@1.00", "10@1.10")
    market.buy("20@1.30")
    start(market)
    market.advance(TO_FORCED_MS - 1)
    lapse(market)
    assert (market.state(), market.advance(60_000).prints) == ("pre-open", [])
    assert imbalances(market, restore(market)) == [("1.10", 10, 10)]
    assert market.advance(TO_FORCED_MS - 1).prints == []
    assert volume(market.advance(1)) == "10@1.20"
