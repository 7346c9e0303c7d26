"""The timer, and what cancels, halts, the close and the protections do to an auction."""

from datetime import datetime

import pytest

from mrxsim.exchange import commands, reasons
from tests.support.venues import PUT

SECTION_11 = ["facilitation", "solicitation", "block"]
ALL = ["pim", *SECTION_11]
RATE = {"firm": "RATE", "session": "ORD3"}


def disconnect(market, session):
    return market.apply(commands.CancelOrders("", reasons.DISCONNECTED.because("gone"), sessions=(session,)))


STOPS = {
    "cancel": lambda market: market.cancel("A"),
    "kill": lambda market: market.kill(),
    "disconnect": lambda market: disconnect(market, "ORD1"),
}


@pytest.mark.parametrize("mechanism", ALL)
def test_an_auction_runs_for_the_time_that_was_set_when_it_started(market, mechanism):
    market.change_settings(auction_ms=1000)
    market.start(mechanism)
    market.change_settings(auction_ms=100)
    assert market.advance(999).events == []
    market.advance(1)
    assert market.running() == []


def test_auctions_that_overlap_are_served_in_the_order_they_started(market):
    market.facilitation("50@1.10")
    market.pim("50@1.10", names="DE")
    market.sell("60@1.09", "offer")
    assert market.end().fills == [("offer", 50), ("offer", 10), ("E", 40)]


@pytest.mark.parametrize("stop", STOPS)
def test_nothing_stops_a_pim(market, stop):
    market.start("pim")
    assert STOPS[stop](market).cancels == []
    assert market.cancel("C").refused == "auction-fixed"
    assert market.end().fills == [("C", 500)]


@pytest.mark.parametrize("mechanism", SECTION_11)
@pytest.mark.parametrize("stop", STOPS)
def test_a_cancel_a_kill_switch_or_a_disconnect_ends_any_other_auction(market, mechanism, stop):
    market.start(mechanism)
    market.respond("500@1.05", "R")
    outcome = STOPS[stop](market)
    assert [name for name, _ in outcome.cancels] == (["A", "R"] if mechanism == "block" else ["A", "C", "R"])
    assert outcome.fills == market.timers() == []


def test_cancelling_the_contra_ends_the_auction_too(market):
    market.start("facilitation")
    assert market.cancel("C").cancels == [("C", "requested"), ("A", "auction-withdrawn")]


@pytest.mark.parametrize("mechanism", SECTION_11)
def test_the_orders_that_started_such_an_auction_cannot_change(market, mechanism):
    market.start(mechanism)
    for name in "A" if mechanism == "block" else "AC":
        outcome = market.replace(name, "500@1.09")
        assert (outcome.refused, outcome.cancels) == ("auction-fixed", [])
    assert market.running() == [1]


@pytest.mark.parametrize("mechanism", ALL)
def test_a_kill_switch_or_a_disconnect_pulls_a_response(market, mechanism):
    market.start(mechanism)
    market.respond("500@1.05", "R")
    market.respond("500@1.05", "CM1")
    assert market.kill("BBBB", "ORD2").cancels == [("R", "kill-switch")]
    assert disconnect(market, "QCM1").cancels == [("CM1", "cancel-on-disconnect")]
    assert market.respond("500@1.05", "S").refused == "kill-switch"
    assert market.pim("5@1.10", names="DE", series=PUT, firm="BBBB").refused == "kill-switch"
    assert market.running() == [1]


def test_a_halt_gives_a_pim_to_its_contra_at_the_contras_price(market):
    market.pim("50@1.10")
    market.respond("50@1.05", "R", capacity="customer")
    market.replace("C", "50@1.09")
    halt = market.set_underlying("halted")
    assert (halt.priced_fills, halt.cancels) == ([("C'", 50, "1.09")], [("R", "auction-over")])
    assert market.timers() == []


@pytest.mark.parametrize("mechanism", SECTION_11)
def test_a_halt_ends_any_other_auction_with_no_trade(market, mechanism):
    market.start(mechanism)
    market.respond("500@1.05", "R")
    assert market.set_underlying("halted", "NKL").cancels == []
    halt = market.set_underlying("halted")
    assert (halt.fills, halt.cancels[0], halt.cancels[-1]) == ([], ("A", "halted"), ("R", "auction-over"))
    assert market.timers() == []


@pytest.mark.parametrize("mechanism", ALL)
def test_the_close_concludes_an_auction_early(make_market, mechanism):
    market = make_market(market={"start": "schedule"}, clock={"start": datetime(2027, 1, 4, 15, 59)})
    market.quote("PM1", "10@1.05", "10@1.15")
    market.advance(59_950)
    market.start(mechanism)
    market.respond("500@1.08", "R")
    assert market.advance(50).priced_fills == [("R", 500, "1.08")]
    assert (market.state(), market.running()) == ("closed", [])


def test_each_side_and_each_response_counts_as_an_order_for_market_wide_risk(market):
    """RATE may enter three. The fourth stands, and then its orders are cancelled, except for its PIM."""
    market.pim("50@1.10", **RATE)
    assert market.respond("5@1.09", "R", **RATE).cancels == []
    assert [name for name, _ in market.buy("1@1.00", "B", **RATE).cancels] == ["R", "B"]
    assert market.facilitation("50@1.10", names="DE", **RATE).refused == "market-wide-risk"
    assert market.end().fills == [("C", 50)]


@pytest.mark.parametrize(("limit", "refused"), [(99, "market-wide-risk"), (100, None)])
def test_both_sides_contracts_count_for_market_wide_risk(make_market, limit, refused):
    market = make_market(firms={"RATE": {"market_wide_risk": {"contracts": limit, "window_ms": 1000}}})
    market.pim("50@1.10", **RATE)
    market.end()
    assert market.buy("1@1.00", **RATE).refused == refused


def test_a_quote_that_trades_in_an_auction_counts_toward_its_thresholds_and_a_response_does_not(market):
    """CM3's delta threshold is 70."""
    market.quote("CM3", ask="1000@1.15")
    market.pim("80@1.10")
    market.respond("80@1.09", "CM3 response")
    assert market.end().purges == []
    market.pim("80@1.10", names="DE")
    market.quote("CM3", ask="1000@1.09")
    assert market.end().purges == [("CM3", "XYZ", "delta-threshold")]


@pytest.mark.parametrize("mechanism", [*ALL, "qcc"])
def test_an_auctions_trade_elects_a_stop_and_its_orders_and_responses_do_not(market, mechanism):
    market.sell("5@1.15", "offer")
    market.buy("5@1.15", "stop", stop="1.10")
    if mechanism == "qcc":
        outcome = market.cross("qcc", "1000@1.10")
    else:
        assert market.start(mechanism).notes == market.respond("500@1.10", "R").notes == []
        outcome = market.end()
    assert outcome.notes == [("stop", "elected")]
    assert outcome.priced_fills[-1] == ("offer", 5, "1.15")


def test_a_market_maker_may_trade_with_itself_in_an_auction(market):
    market.quote("CM1", ask="50@1.10")
    market.block("50@1.10", firm="MMCA", badge="CM1", capacity="market-maker")
    assert market.end().fills == [("CM1", 50)]


def test_an_auction_has_no_price_protection_or_trade_range(make_market):
    market = make_market(settings={"opp_percent": 1, "opp_low_percent": 1})
    market.sell("10@1.10", "offer")
    assert market.buy("50@1.50").refused is not None
    market.block("50@1.50")
    market.respond("40@1.50", "R")
    assert market.end().priced_fills == [("offer", 10, "1.50"), ("R", 40, "1.50")]
