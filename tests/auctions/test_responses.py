"""Responses and Improvement Orders."""

import pytest

from mrxsim import limits
from tests.support.venues import NICKEL_CALL, PUT

PAIRED = ["pim", "facilitation", "solicitation"]
ALL = [*PAIRED, "block"]


@pytest.mark.parametrize("mechanism", ALL)
def test_a_response_is_hidden_trades_only_with_its_auction_and_is_cancelled_at_the_end(market, mechanism):
    market.start(mechanism)
    market.respond("600@1.08", "R")
    assert market.asks() == []
    assert market.buy("10@1.09", time_in_force="ioc").fills == []
    ended = market.end()
    assert ended.priced_fills == [("R", 500, "1.08")]
    assert ended.cancels[-1] == ("R", "auction-over")
    assert market.cancel("R").refused == "target-not-found"


@pytest.mark.parametrize("mechanism", ALL)
def test_a_response_counts_only_up_to_the_agency_size(market, mechanism):
    market.start(mechanism)
    market.respond("500@1.08", "CM1")
    market.respond("9000@1.08", "CM2")
    assert market.end().fills == [("CM1", 250), ("CM2", 250)]


@pytest.mark.parametrize("mechanism", ["pim", "facilitation"])
def test_a_response_is_at_the_auctions_price_or_better(market, mechanism):
    market.start(mechanism)
    assert market.respond("10@1.11", "R").refused == "response-price"
    assert market.respond("10@1.10", "S").refused is None


def test_a_response_worse_than_a_solicitations_price_is_accepted_and_never_trades(market):
    market.start("solicitation")
    assert market.respond("500@1.11", "R", capacity="customer").refused is None
    assert market.end().fills == [("C", 500)]


@pytest.mark.parametrize("mechanism", PAIRED)
def test_a_response_may_not_cross_the_bid_as_it_stands_on_arrival(market, mechanism):
    market.start(mechanism)
    assert market.respond("10@0.99", "R").refused == "response-price"
    assert market.respond("10@1.00", "S").refused is None
    market.buy("1@1.05", "bid")
    assert market.respond("10@1.04", "T").refused == "response-price"
    assert market.respond("10@1.05", "U").refused is None
    market.away("10@1.07", "10@1.20")
    assert market.respond("10@1.06", "V").refused == "response-price"


def test_a_response_must_match_the_best_offer_as_it_stood_at_the_start(market):
    market.sell("10@1.08", "offer")
    market.facilitation("50@1.10")
    market.cancel("offer")
    assert market.respond("10@1.09", "R").refused == "response-price"
    market.sell("10@1.05")
    assert market.respond("10@1.08", "S").refused is None


def test_the_starting_offer_may_be_the_away_markets(market):
    market.start("solicitation")
    market.away("10@1.00", "10@1.25")
    assert market.respond("10@1.21", "R").refused == "response-price"
    assert market.respond("10@1.20", "S").refused is None


def test_a_response_is_in_cents_in_any_class(market):
    market.pim("50@1.10", series=NICKEL_CALL)
    assert market.respond("10@1.085", "R", series=NICKEL_CALL).refused == "minimum-increment"
    market.respond("10@1.08", "S", series=NICKEL_CALL)
    assert market.end().priced_fills[0] == ("S", 10, "1.08")


@pytest.mark.parametrize(
    "terms",
    [
        {"same_side": True},
        {"time_in_force": "fok"},
        {"time_in_force": "gtc"},
        {"time_in_force": "ioc", "all_or_none": True},
        {"time_in_force": "ioc", "intermarket_sweep": True},
        {"display_size": 1},
        {"routing": "post"},
    ],
    ids=str,
)
def test_a_response_is_a_plain_limit_order_on_the_other_side(market, terms):
    market.start("pim")
    assert market.respond("10@1.10", "R", **terms).refused == "invalid-auction-terms"


def test_a_late_response_or_one_to_an_unknown_auction_is_refused(market):
    market.start("pim")
    for wrong in ({"auction": 2}, {"auction": 0}, {"series": PUT}, {"mechanism": "block"}):
        assert market.respond("10@1.10", "R", **wrong).refused == "unknown-auction"
    market.advance(99)
    assert market.respond("10@1.10", "S").refused is None
    market.advance(1)
    assert market.respond("10@1.10", "T").refused == "late-response"


def test_a_response_that_arrives_as_the_timer_is_due_is_late_even_before_the_tick(market):
    market.start("pim")
    market.now += 100_000_000
    outcome = market.respond("10@1.08", "R")
    assert (outcome.fills, outcome.refused) == ([("C", 500)], "late-response")


def test_in_a_pim_a_response_replaces_the_last_of_its_badge_or_mnemonic(market):
    market.pim("50@1.10")
    market.respond("10@1.07", "R")
    market.respond("10@1.07", "CM1")
    assert market.respond("5@1.09", "S", session="ORD4").cancels == [("R", "response-superseded")]
    assert market.respond("20@1.08", "CM1 again").cancels == [("CM1", "response-superseded")]
    assert market.end().fills == [("CM1 again", 20), ("S", 5), ("C", 25)]


def test_a_replace_cannot_give_a_badge_a_second_response(make_market):
    market = make_market(firms={"MMCA": {"badges": [{"id": "CM1"}, {"id": "CM9"}]}})
    market.pim("50@1.10")
    market.respond("10@1.07", "CM1")
    market.respond("10@1.08", "CM1 other", badge="CM9")
    assert market.replace("CM1 other", "10@1.08", badge="CM1", sub_account="CM1").refused is not None
    assert market.end().fills == [("CM1", 10), ("C", 40)]


def test_a_refused_response_replaces_nothing(market):
    market.pim("50@1.10")
    market.respond("10@1.07", "R")
    assert market.respond("10@1.11", "S").cancels == []
    assert market.end().fills[0] == ("R", 10)


def test_outside_a_pim_a_firms_responses_stand_together(market):
    market.facilitation("50@1.10")
    market.respond("10@1.07", "R")
    market.respond("10@1.08", "S")
    assert market.end().fills == [("R", 10), ("S", 10), ("C", 30)]


def test_a_members_improvement_orders_at_one_price_may_not_exceed_the_agency_size(market):
    market.pim("50@1.10")
    market.respond("30@1.09", "CM1")
    same_member = {"firm": "MMCA", "session": "OCM1"}
    assert market.respond("21@1.09", "R", **same_member).refused == "responses-too-large"
    assert market.respond("21@1.08", "S", **same_member).refused is None
    assert market.respond("20@1.09", "T", **same_member).refused is None
    assert market.respond("30@1.09", "CM1 again").refused is None


@pytest.mark.parametrize("mechanism", ALL)
def test_a_response_can_be_changed_or_pulled(market, mechanism):
    market.start(mechanism)
    market.respond("500@1.05", "CM1")
    market.respond("10@1.06", "CM2")
    assert market.cancel("CM1").cancels == [("CM1", "requested")]
    assert market.replace("CM2", "500@1.09").refused is None
    assert market.asks() == []
    assert market.end().priced_fills == [("CM2'", 500, "1.09")]


@pytest.mark.parametrize(("change", "first"), [("40@1.09", "R'"), ("60@1.09", "S")])
def test_a_changed_response_keeps_its_time_only_if_it_shrinks(market, change, first):
    market.facilitation("50@1.10")
    market.respond("50@1.09", "R", capacity="customer")
    market.respond("50@1.09", "S", capacity="customer")
    market.replace("R", change)
    assert market.end().fills[0][0] == first


def test_a_change_that_breaks_the_price_limits_cancels_the_response(market):
    market.pim("50@1.10")
    market.respond("10@1.09", "R")
    outcome = market.replace("R", "10@1.11")
    assert (outcome.refused, outcome.cancels) == ("response-price", [("R", "replace-refused")])
    assert market.end().fills == [("C", 50)]


def test_an_auction_takes_only_so_many_responses(market, monkeypatch):
    monkeypatch.setattr(limits, "AUCTION_RESPONSES", 2)
    market.start("facilitation")
    assert [market.respond("1@1.10", name).refused for name in "RST"] == [None, None, "over-limit"]
