"""What each mechanism asks of an order's terms, and of the market, on entry."""

import pytest

from mrxsim.exchange import reasons
from mrxsim.exchange.auctions import life_cycle
from mrxsim.exchange.auctions.auction import Outcome
from mrxsim.exchange.events import Accepted, AuctionStarted, Rejected
from tests.support.venues import NICKEL_CALL, PUT

PRICES = [f"{cents / 100:.2f}" for cents in range(98, 123)]
PLACE = {
    "away": lambda market, bid, ask: market.away(f"10@{bid}", f"10@{ask}"),
    "quote": lambda market, bid, ask: market.quote("CM1", f"10@{bid}", f"10@{ask}"),
    "bid": lambda market, price: market.buy(f"10@{price}"),
    "offer": lambda market, price: market.sell(f"10@{price}"),
    "customer-bid": lambda market, price: market.buy(f"10@{price}", capacity="customer"),
    "customer-offer": lambda market, price: market.sell(f"10@{price}", capacity="customer"),
}


def allowed(make_market, book, mechanism, size, **terms):
    """The lowest and highest price that the mechanism takes. `book` is like "quote 1.05 1.15, bid 1.06"."""
    market, taken = make_market(), []
    market.away("10@1.00", "10@1.20")
    for item in filter(None, book.split(", ")):
        kind, *prices = item.split()
        assert PLACE[kind](market, *prices).refused is None
    # It never enters the book, so the tries are alike once each is withdrawn.
    floor = market.exchange.markets["XYZ"].floor
    for price in PRICES:
        outcome = getattr(market, mechanism)(f"{size}@{price}", **terms)
        for auction in life_cycle.running(floor):
            life_cycle.end(floor, auction, Outcome(reasons.REQUESTED.because("to try the next price")))
        assert outcome.refused in (None, f"{mechanism}-price")
        taken += [] if outcome.refused else [price]
    assert taken == [price for price in PRICES if taken and taken[0] <= price <= taken[-1]]
    return f"{taken[0]} to {taken[-1]}" if taken else "none"


@pytest.mark.parametrize(
    ("book", "size", "for_a_customer", "for_others"),
    [
        ("", 1, "1.00 to 1.20", "1.00 to 1.20"),
        ("quote 1.05 1.15", 49, "1.05 to 1.15", "1.06 to 1.15"),
        ("quote 1.05 1.15", 50, "1.05 to 1.15", "1.06 to 1.15"),
        ("bid 1.05, offer 1.15", 50, "1.06 to 1.15", "1.06 to 1.15"),
        ("customer-bid 1.05, customer-offer 1.15", 50, "1.06 to 1.15", "1.06 to 1.15"),
        ("quote 1.05 1.15, bid 1.05", 50, "1.06 to 1.15", "1.06 to 1.15"),
        ("quote 1.05 1.15, bid 1.04", 50, "1.05 to 1.15", "1.06 to 1.15"),
        ("away 1.08 1.12, quote 1.05 1.15", 49, "1.08 to 1.12", "1.08 to 1.12"),
        ("away 1.09 1.11", 49, "1.09 to 1.11", "1.09 to 1.11"),
    ],
)
def test_a_pim_is_within_the_market_and_beats_limit_orders_and_for_a_non_customer_quotes(
    make_market, book, size, for_a_customer, for_others
):
    assert allowed(make_market, book, "pim", size) == for_a_customer
    assert allowed(make_market, book, "pim", size, capacity="professional") == for_others


@pytest.mark.parametrize(
    ("book", "size", "for_a_customer", "for_others"),
    [
        ("away 1.10 1.11", 49, "1.10 to 1.10", "1.10 to 1.10"),
        ("away 1.10 1.11", 50, "1.10 to 1.11", "1.10 to 1.11"),
        ("quote 1.10 1.11", 49, "1.10 to 1.10", "none"),
        ("quote 1.10 1.11", 50, "1.10 to 1.11", "1.11 to 1.11"),
        ("bid 1.10, offer 1.11", 49, "none", "none"),
        ("bid 1.10, offer 1.11", 50, "1.11 to 1.11", "1.11 to 1.11"),
        ("away 1.10 1.20, offer 1.11", 49, "1.10 to 1.10", "1.10 to 1.10"),
        ("away 1.00 1.11, bid 1.10", 49, "none", "none"),
        # The offer is booked at 1.10 and shown at 1.11, so the NBBO is a cent wide.
        ("away 1.10 1.20, offer 1.10", 49, "none", "none"),
        # The NBBO is locked at 1.10, and only the internal BBO is a cent wide.
        ("quote 1.10 1.11, away 1.00 1.10", 49, "none", "none"),
        ("quote 1.10 1.11, away 1.00 1.10", 50, "1.10 to 1.10", "none"),
    ],
)
def test_a_pim_under_50_in_a_penny_wide_market_must_improve_the_offer(
    make_market, book, size, for_a_customer, for_others
):
    assert allowed(make_market, book, "pim", size) == for_a_customer
    assert allowed(make_market, book, "pim", size, capacity="firm") == for_others


def test_a_customers_pim_may_not_be_below_a_repriced_quote(make_market):
    """The bid is booked at the away offer of 1.10, and shown at 1.09."""
    assert allowed(make_market, "away 1.00 1.10, quote 1.12 1.15", "pim", 50) == "1.10 to 1.10"


@pytest.mark.parametrize(
    ("book", "prices"),
    [
        ("", "1.00 to 1.20"),
        ("quote 1.05 1.15", "1.05 to 1.20"),
        ("bid 1.05, customer-offer 1.15", "1.05 to 1.20"),
        ("customer-bid 1.05", "1.06 to 1.20"),
        ("customer-bid 1.04, bid 1.05", "1.05 to 1.20"),
        ("away 1.00 1.10, bid 1.12", "1.10 to 1.10"),
        ("away 1.00 1.10, customer-bid 1.12", "none"),
    ],
)
def test_a_facilitation_is_from_the_best_bid_to_the_away_offer_and_above_a_customer(
    make_market, book, prices
):
    assert allowed(make_market, book, "facilitation", 50) == prices


@pytest.mark.parametrize(
    ("book", "prices"),
    [
        ("", "1.00 to 1.20"),
        ("quote 1.05 1.15", "1.05 to 1.15"),
        ("customer-bid 1.05, offer 1.15", "1.06 to 1.15"),
        ("bid 1.05, customer-offer 1.15", "1.05 to 1.14"),
        ("away 1.00 1.10, bid 1.12", "1.10 to 1.10"),
        ("customer-bid 1.10, customer-offer 1.11", "none"),
    ],
)
def test_a_solicitation_is_within_both_markets_and_inside_any_customer(make_market, book, prices):
    assert allowed(make_market, book, "solicitation", 500) == prices


@pytest.mark.parametrize(
    ("mechanism", "size", "prices"),
    [
        ("pim", 49, "1.06 to 1.15"),
        ("facilitation", 50, "1.06 to 1.22"),
        ("solicitation", 500, "1.06 to 1.15"),
    ],
)
def test_an_iso_ignores_the_away_market_but_not_the_book(make_market, mechanism, size, prices):
    book = "away 1.10 1.11, customer-bid 1.05, offer 1.15"
    assert allowed(make_market, book, mechanism, size, intermarket_sweep=True) == prices


@pytest.mark.parametrize(("mechanism", "least"), [("block", 50), ("facilitation", 50), ("solicitation", 500)])
def test_each_mechanism_has_its_least_size(market, mechanism, least):
    assert getattr(market, mechanism)(f"{least - 1}@1.10").refused == "auction-size"
    assert getattr(market, mechanism)(f"{least}@1.10").refused is None


@pytest.mark.parametrize("mechanism", ["pim", "facilitation", "solicitation", "block"])
def test_an_auction_takes_cents_in_any_class_and_keeps_to_the_size_limit(market, mechanism):
    enter = getattr(market, mechanism)
    assert enter("500@1.105", series=NICKEL_CALL).refused == "minimum-increment"
    assert enter("10001@1.11", series=NICKEL_CALL).refused == "size-limit"
    assert enter("500@1.11", series=NICKEL_CALL).refused is None


@pytest.mark.parametrize(
    ("mechanism", "terms"),
    [
        ("pim", {"capacity": "market-maker"}),
        ("facilitation", {"capacity": "market-maker"}),
        ("solicitation", {"capacity": "market-maker"}),
        ("facilitation", {"contra": "market-maker"}),
        ("solicitation", {"contra": "market-maker"}),
    ],
)
def test_a_market_maker_may_not_be_the_agency_side_and_may_be_the_contra_only_in_a_pim(
    market, mechanism, terms
):
    assert getattr(market, mechanism)("500@1.10", **terms).refused == "invalid-auction-terms"
    assert market.pim("500@1.10", contra="market-maker").refused is None


@pytest.mark.parametrize(
    ("mechanism", "terms"),
    [
        ("pim", {"time_in_force": "fok"}),
        ("pim", {"time_in_force": "gtc"}),
        ("pim", {"order_type": "market"}),
        ("pim", {"percent": 41}),
        ("pim", {"percent": -1}),
        ("pim", {"auto_match": "1.11"}),
        ("facilitation", {"all_or_none": True}),
        ("solicitation", {"time_in_force": "day"}),
        ("solicitation", {"time_in_force": "ioc"}),
        ("solicitation", {"time_in_force": "day", "all_or_none": True}),
        ("solicitation", {"auto_match": "any"}),
        ("solicitation", {"percent": 10}),
        ("block", {"time_in_force": "day"}),
        ("block", {"intermarket_sweep": True}),
        ("block", {"display_size": 10}),
        ("block", {"stop": "1.10"}),
    ],
)
def test_terms_that_a_mechanism_lacks_reject_every_side(market, mechanism, terms):
    outcome = getattr(market, mechanism)("500@1.10", **terms)
    assert [event.why.code for event in outcome.events] == ["invalid-auction-terms"] * (
        1 + (mechanism != "block")
    )
    assert market.running() == market.timers() == []


def test_a_solicitation_may_be_ioc_and_all_or_none(market):
    assert market.solicitation("500@1.10", time_in_force="ioc", all_or_none=True).refused is None


def test_both_sides_are_acknowledged_and_announced_and_neither_is_on_the_book(market):
    outcome = market.pim("50@1.10")
    assert [type(event) for event in outcome.events] == [Accepted, Accepted, AuctionStarted]
    assert market.bids() == market.asks() == []
    assert market.sell("10@1.10").fills == []


def test_one_pim_runs_in_a_series_and_other_auctions_may_overlap(market):
    market.pim("50@1.10")
    second = market.pim("50@1.10", names="DE")
    assert [event.why.code for event in second.of(Rejected)] == ["auction-running"] * 2
    assert market.pim("50@1.10", names="FG", series=PUT).refused is None
    assert market.facilitation("50@1.10", names="HI").refused is None
    assert market.facilitation("50@1.10", names="JK").refused is None
    market.end()
    assert market.pim("50@1.10", names="LM").refused is None


@pytest.mark.parametrize("mechanism", ["pim", "facilitation", "solicitation", "block"])
def test_no_auction_starts_before_the_opening_or_in_a_halt(make_market, mechanism):
    early, halted = make_market(market={"start": "pre-open"}), make_market()
    halted.set_underlying("halted")
    for market in (early, halted):
        assert getattr(market, mechanism)("500@1.10").refused == "auction-unopened"
        assert market.cross("customer-cross", "1@1.10", contra="customer").refused == "auction-unopened"
