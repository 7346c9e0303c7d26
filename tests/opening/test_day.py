"""The trading day on the schedule. 14 June 2027 is a Monday, and the Friday of that week is a holiday."""

from datetime import date

import pytest

from mrxsim.exchange import commands, events
from tests.support.market import MarketDriver
from tests.support.opening import (
    ROUTABLE,
    go_to,
    ms_until,
    named,
    scheduled,
    statuses,
    volume,
    waiting_for,
)
from tests.support.venues import NICKEL_CALL, PUT

GTC = {"time_in_force": "gtc"}


def trading(day="2027-06-14", **tables):
    market = scheduled(f"{day} 09:25", **tables)
    open_on(market, day)
    return market


def open_on(market, day):
    go_to(market, f"{day} 09:25")
    market.quote("PM1", "10@1.00", "10@1.10")
    return go_to(market, f"{day} 09:31")


def changes_at(market, moment, series=PUT):
    """The state just before a moment, and at it."""
    market.advance(ms_until(moment, market.now) - 1)
    before = market.state(series)
    market.advance(1)
    return before, market.state(series)


def test_entry_starts_at_0700_the_opening_at_0930_and_the_close_is_at_1600():
    market = scheduled("2027-06-14 03:00")
    assert (market.buy("1@1.00").refused, market.quote("PM1", "1@1.00", "1@1.10").refused) == ("closed",) * 2
    assert changes_at(market, "2027-06-14 07:00") == ("closed", "pre-open")
    go_to(market, "2027-06-14 09:25")
    market.quote("PM1", "10@1.00", "10@1.10", series=PUT)
    assert changes_at(market, "2027-06-14 09:30:00.100") == ("pre-open", "open")
    assert changes_at(market, "2027-06-14 16:00") == ("open", "closed")
    assert go_to(market, "2027-06-14 17:14:59.999").of(events.DayEnded) == []
    assert len(market.advance(1).of(events.DayEnded)) == 1


@pytest.mark.parametrize(
    ("start", "entry"),
    [
        ("2027-03-12 18:00", "2027-03-15 11:00Z"),
        ("2027-11-05 18:00", "2027-11-08 12:00Z"),
        ("2027-06-12 10:00", "2027-06-14 07:00"),
        ("2027-03-25 17:15", "2027-03-29 07:00"),
        ("2027-06-18 10:00", "2027-06-21 07:00"),
        ("2027-07-02 23:59", "2027-07-06 07:00"),
        ("2027-10-10 10:00", "2027-10-11 07:00"),
    ],
    ids=["summer-time", "winter-time", "weekend", "good-friday", "juneteenth", "observed", "columbus-day"],
)
def test_the_next_day_follows_the_exchange_calendar_in_new_york(start, entry):
    assert changes_at(scheduled(start), entry) == ("closed", "pre-open")


@pytest.mark.parametrize(
    ("day", "close", "late_close"), [("2027-06-14", "16:00", "16:15"), ("2027-11-26", "13:00", "13:15")]
)
def test_a_late_class_closes_a_quarter_of_an_hour_later_on_a_full_or_a_half_day(day, close, late_close):
    market = scheduled(f"{day} 12:00", underlyings={"NKL": {"late_close": True}})
    assert changes_at(market, f"{day} {close}") == ("pre-open", "closed")
    assert changes_at(market, f"{day} {late_close}", NICKEL_CALL) == ("pre-open", "closed")


def test_a_start_in_mid_day_opens_the_underlying_at_once():
    market = scheduled("2027-06-14 12:00")
    market.quote("PM1", "10@1.00", "10@1.10", series=PUT)
    assert changes_at(market, "2027-06-14 12:00:00.100") == ("pre-open", "open")


@pytest.mark.parametrize("time", ["16:00", "16:30", "17:15", "23:00"])
def test_a_start_after_the_close_waits_for_the_morning(time):
    market = scheduled(f"2027-06-14 {time}")
    assert waiting_for(market) == "the next trading day"
    assert changes_at(market, "2027-06-15 07:00") == ("closed", "pre-open")


def test_a_jump_of_many_days_lives_through_each_trading_day():
    market = trading()
    market.buy("1@0.90", "GTC", **GTC)
    jump = go_to(market, "2027-07-14 08:00")
    # 22 weekdays end on the way, and Juneteenth and Independence Day are two of them.
    assert len(jump.of(events.DayEnded)) == 20 and named(jump, events.Restated) == ["GTC"] * 20
    assert (market.state(), market.bids()) == ("pre-open", ["1@0.90"])


def test_a_command_after_a_long_silence_finds_the_days_already_passed():
    market = trading()
    market.buy("1@0.90", "DAY")
    market.now += ms_until("2027-06-16 08:00", market.now) * 1_000_000
    outcome = market.sell("1@0.90")
    assert (named(outcome, events.Expired), outcome.prints, outcome.refused) == (["DAY"], [], None)


def test_at_the_close_quotes_go_and_day_orders_of_every_kind_expire():
    market = trading()
    market.away("10@1.00", "10@1.05")
    market.buy("1@0.90", "DAY")
    market.buy("1@0.90", "GTC", **GTC)
    market.buy("1", "STOP", stop="2.00")
    market.buy("1@1.00", "OPG", series=PUT, time_in_force="opg")
    go_to(market, "2027-06-14 15:59:59.900")
    market.buy("1@1.05", "ROUTING", **ROUTABLE)
    close = market.advance(1000)
    assert named(close, events.Expired) == ["DAY", "STOP", "ROUTING"]
    assert (close.cancels, close.routed) == ([("OPG", "opening-only")], [])
    assert (close.purges, statuses(close)) == ([("PM1", "XYZ", "closed")], ["closed"])


def test_after_the_close_an_order_can_be_cancelled_but_not_replaced():
    market = trading()
    market.buy("1@0.90", "GTC", **GTC)
    go_to(market, "2027-06-14 16:30")
    refused = market.replace("GTC", "1@0.91")
    assert (refused.refused, refused.cancels) == ("closed", [])
    assert market.cancel("GTC").cancels == [("GTC", "requested")]


def test_orders_carry_over_with_their_fills_and_their_priority():
    market = trading()
    market.buy("5@1.05", "FIRST", capacity="customer", **GTC)
    market.buy("5@1.05", "SECOND", capacity="customer", time_in_force="gtd", expire_date=date(2027, 6, 15))
    market.sell("2@1.05")
    restated = go_to(market, "2027-06-15 07:00").of(events.Restated)
    assert [(event.filled, event.remaining) for event in restated] == [(2, 3), (0, 5)]
    market.buy("5@1.05", "NEW", capacity="customer")
    market.sell("9@1.05")
    assert open_on(market, "2027-06-15").fills == [("FIRST", 3), ("SECOND", 5), ("NEW", 1)]


def test_a_gtc_stop_carries_over_and_a_gtc_find_order_may_route_again():
    market = trading()
    market.buy("4@1.05", **ROUTABLE, **GTC)
    market.sell("1", stop="1.10", series=PUT, **GTC)
    go_to(market, "2027-06-15 09:25")
    market.away("10@1.00", "10@1.05")
    market.quote("PM1", "10@1.00", "10@1.10", series=PUT)
    morning = open_on(market, "2027-06-15")
    assert (morning.routed, morning.prints) == ([("C", 4, "1.05")], ["1@1.00"])


@pytest.mark.parametrize(("till", "last_day"), [(14, 14), (16, 16), (18, 17), (20, 17), (21, 21)])
def test_a_gtd_order_expires_at_the_last_close_on_or_before_its_date(till, last_day):
    market = trading()
    market.buy("1@0.90", "GTD", time_in_force="gtd", expire_date=date(2027, 6, till))
    assert named(go_to(market, f"2027-06-{last_day} 15:59"), events.Expired) == []
    assert named(market.advance(60_000), events.Expired) == ["GTD"]


def test_a_series_trades_on_its_last_day_and_then_expires_with_its_orders():
    market = trading("2027-12-17")
    market.buy("1@0.90", "GTC", **GTC)
    assert market.buy("1@1.10").prints == ["1@1.10"]
    assert named(go_to(market, "2027-12-17 16:00"), events.Expired) == ["GTC"]
    assert waiting_for(market) == "nothing: the series has expired"
    go_to(market, "2027-12-20 10:00")
    assert (market.state(), market.state(PUT)) == ("closed", "closed")
    assert waiting_for(market) == "nothing: the series has expired"
    assert (market.buy("1@1.00").refused, market.quote("PM1", "1@1.00", "1@1.10").refused) == ("closed",) * 2


@pytest.mark.parametrize(("day", "price"), [("2027-06-15", "1.05"), ("2027-06-16", "1.06")])
def test_the_last_trade_is_the_previous_close_for_the_next_session_only(day, price):
    market = trading()
    market.buy("1@1.10")
    market.sell("1@1.00")
    go_to(market, f"{day} 08:00")
    market.buy("10@1.07")
    market.sell("10@1.04")
    assert volume(open_on(market, day)) == f"10@{price}"


def test_a_halt_before_the_open_holds_it_and_one_lifted_early_does_not():
    market = scheduled("2027-06-14 09:26")
    for symbol in ("XYZ", "NKL"):
        market.set_underlying("halted", symbol)
    market.quote("PM1", "10@1.00", "10@1.10")
    market.quote("PM1", "10@1.00", "10@1.10", series=NICKEL_CALL)
    market.set_underlying("open", "NKL")
    assert changes_at(market, "2027-06-14 09:30:00.100", NICKEL_CALL) == ("pre-open", "open")
    assert market.state() == "halted"
    market.set_underlying("open")
    assert statuses(market.advance(100)) == ["open"]


@pytest.mark.parametrize("state", ["halted", "limit-state"])
def test_the_underlyings_state_does_not_outlast_the_day(state):
    market = trading()
    market.set_underlying(state)
    open_on(market, "2027-06-15")
    assert market.buy("1").prints == ["1@1.10"]


def test_a_threshold_purge_needs_no_reentry_the_next_day():
    market = trading()
    market.quote("CM3", "200@1.05", "200@1.09")
    market.sell("101@1.05")
    assert market.quote("CM3", "1@1.00", "1@1.10").refused == "reentry-required"
    go_to(market, "2027-06-15 09:25")
    assert market.quote("CM3", "1@1.00", "1@1.10").refused is None


@pytest.mark.parametrize("start", ["open", "pre-open"])
def test_off_the_schedule_there_is_no_close_and_no_expiry(start):
    market = MarketDriver(market={"start": start})
    market.apply(commands.SetUnderlying("XYZ", "open"))
    market.quote("PM1", "10@1.00", "10@1.10")
    market.buy("1@1.05", "DAY")
    go_to(market, "2028-01-01 03:00")
    assert market.sell("1@1.05").fills == [("DAY", 1)]
