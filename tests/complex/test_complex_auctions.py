"""The customer A buys the vertical, whose legs make it 3.40 to 3.70, from the contra C."""

import pytest

from tests.support.complex_market import (
    BUY_WRITE,
    C95,
    C100,
    CUSTOMER,
    IOC,
    ONE_BY_TWO,
    TWO_CALLS,
    ComplexDriver,
)

PRICE = "complex-auction-price"
THIRD = {"firm": "AAAA", "session": "ORD1"}


@pytest.mark.parametrize(
    ("mechanism", "allowed", "refused"),
    [
        ("pim", ("3.41", "3.69"), ("3.40", "3.70")),
        ("facilitation", ("3.40", "3.71"), ("3.39",)),
        ("solicitation", ("3.40", "3.70"), ("3.39", "3.71")),
    ],
)
def test_each_entry_price_against_the_legs(market, mechanism, allowed, refused):
    for price in (*allowed, *refused):
        assert market.paired(mechanism, f"500@{price}").refused == (PRICE if price in refused else None)
        market.cancel("A")
        market.end()


@pytest.mark.parametrize(
    ("mechanism", "who", "least"),
    [
        ("pim", "firm", "3.51"),
        ("facilitation", "firm", "3.50"),
        ("facilitation", "customer", "3.51"),
        ("solicitation", "firm", "3.50"),
        ("solicitation", "customer", "3.51"),
    ],
)
def test_each_entry_price_against_the_complex_book(market, mechanism, who, least):
    market.bid("1@3.50", capacity=who)
    assert market.paired(mechanism, f"500@{float(least) - 0.01:.2f}").refused == PRICE
    assert market.paired(mechanism, f"500@{least}").refused is None


@pytest.mark.parametrize("mechanism", ["facilitation", "solicitation"])
def test_an_entry_price_betters_a_customer_in_a_leg_by_an_increment(make_market, mechanism):
    market = make_market(xyz={"increments": "standard"}).quote_legs()
    market.buy("1@6.00", series=C95, **CUSTOMER)
    assert market.paired(mechanism, "500@3.44").refused == PRICE
    market.paired(mechanism, "500@3.45")
    assert market.end().executions == [("C", 500, "3.45")]


@pytest.mark.parametrize(("mechanism", "least"), [("facilitation", 50), ("solicitation", 500), ("qcc", 1000)])
def test_each_leg_needs_the_mechanisms_size(market, mechanism, least):
    assert market.paired(mechanism, f"{least - 1}@1.00", ONE_BY_TWO).refused == "auction-size"
    assert market.paired(mechanism, f"{least // 2}@4.50", {C95: 2, C100: -3}).refused is None


def test_a_complex_pim_gives_customers_then_the_contra_then_the_rest_pro_rata(market):
    market.paired("pim", "100@3.60")
    market.answer("10@3.58", "better")
    market.answer("60@3.60", "R", **THIRD)
    market.offer("20@3.60", "resting")
    market.offer("10@3.60", "customer", **CUSTOMER)
    outcome = market.end()
    # 40 are left after the contra's 40, and 60 and 20 share them.
    assert outcome.executions == [
        ("better", 10, "3.58"),
        ("customer", 10, "3.60"),
        ("C", 40, "3.60"),
        ("R", 30, "3.60"),
        ("resting", 10, "3.60"),
    ]
    assert outcome.liquidity == {("complex-pim", "complex-pim"), ("complex-pim", "complex-pim-response")}


def test_the_contra_of_a_complex_pim_auto_matches(market):
    market.paired("pim", "50@3.60", auto_match=True)
    market.answer("10@3.55", "R")
    assert market.end().executions == [("R", 10, "3.55"), ("C", 10, "3.55"), ("C", 30, "3.60")]


def test_the_legs_join_at_a_better_price_after_complex_interest_there(market):
    market.paired("pim", "10@3.60")
    market.answer("7@3.55", "R")
    market.sell("8@6.05", series=C95)
    assert market.running() == [1]
    assert sorted(market.end().executions) == [("R", 7, "3.55"), ("legs", 3, "3.55")]


def test_the_legs_do_not_join_at_the_start_price(market):
    market.paired("pim", "10@3.60")
    market.sell("8@6.10", series=C95)
    assert market.end().executions == [("C", 10, "3.60")]


@pytest.mark.parametrize("mechanism", ["pim", "facilitation", "solicitation"])
def test_a_pair_that_has_no_leg_prices_at_the_end_is_cancelled(market, mechanism):
    market.paired(mechanism, "500@3.50")
    market.buy("1@6.11", series=C95)
    assert market.running() == [1]
    outcome = market.end()
    assert (outcome.executions, outcome.cancels) == ([], [("A", "no-leg-prices"), ("C", "no-leg-prices")])


def test_a_competitor_whose_price_cannot_print_counts_at_the_nearest_that_can(market):
    market.paired("pim", "10@8.70", TWO_CALLS)
    market.offer("3@8.40", "resting", TWO_CALLS)
    market.answer("4@8.52", "R", TWO_CALLS)
    market.buy("1@6.05", series=C95)
    assert market.end().executions == [("R", 4, "8.55"), ("resting", 3, "8.55"), ("C", 3, "8.70")]


def test_a_contra_whose_improved_price_cannot_print_still_fills_the_order(market):
    market.paired("pim", "10@3.60")
    market.change("C", "10@3.45")
    market.buy("1@6.10", series=C95)
    assert market.end().executions == [("C'", 10, "3.50")]


def test_a_market_order_that_rests_during_an_auction_trades_at_the_best_limit(empty):
    empty.paired("pim", "10@3.60")
    empty.offer("3", "M")
    empty.answer("4@3.58", "R")
    assert empty.end().executions == [("R", 4, "3.58"), ("M", 3, "3.58"), ("C", 3, "3.60")]


def test_a_response_is_between_the_best_bid_and_the_auctions_price(market):
    market.paired("pim", "10@3.60")
    found = [market.answer(f"1@{price}", price).refused for price in ("3.39", "3.40", "3.60", "3.61")]
    assert found == ["response-price", None, None, "response-price"]


def test_a_marketable_offer_ends_a_complex_pim_at_a_mid_point_rounded_for_the_agency(market):
    market.paired("pim", "10@3.60")
    market.answer("10@3.55", "R")
    # Halfway from 3.55 to the legs' 3.40 is 3.475.
    assert market.offer("4@3.40", "S").executions == [("S", 4, "3.47"), ("R", 6, "3.55")]


def test_what_is_left_of_that_offer_goes_on_to_the_book(market):
    market.bid("5@3.50", "B")
    market.paired("pim", "10@3.60")
    assert market.offer("12", "S").executions == [("S", 10, "3.55"), ("B", 2, "3.50")]


@pytest.mark.parametrize(
    ("order", "terms", "ends"),
    [("1@3.70", {}, True), ("1@3.61", {}, True), ("1@3.61", IOC, False), ("1@3.60", {}, False)],
)
def test_a_marketable_or_better_bid_ends_a_complex_pim_first(market, order, terms, ends):
    market.paired("pim", "10@3.60")
    assert market.bid(order, **terms).executions[:1] == [("C", 10, "3.60")] * ends


def test_no_order_ends_a_complex_facilitation_early(market):
    market.paired("facilitation", "50@3.60")
    assert market.offer("1@3.40").executions == [("legs", 1, "3.40")]
    assert market.running() == [1]


@pytest.mark.parametrize("mechanism", ["pim", "facilitation", "solicitation"])
def test_a_halt_ends_every_complex_auction_with_no_trade(market, mechanism):
    market.paired(mechanism, "500@3.60")
    outcome = market.set_underlying("halted")
    assert (outcome.executions, market.open_units(), market.running()) == ([], {}, [])


def test_a_complex_facilitation_gives_a_better_priced_customer_the_block_price(market):
    market.paired("facilitation", "50@3.60")
    market.answer("10@3.55", "customer", **CUSTOMER)
    market.answer("10@3.55", "firm")
    outcome = market.end()
    assert outcome.executions == [("firm", 10, "3.55"), ("customer", 10, "3.60"), ("C", 30, "3.60")]
    assert ("complex-facilitation", "complex-facilitation-response") in outcome.liquidity


def test_a_facilitation_through_the_legs_offer_takes_the_legs_first(market):
    market.paired("facilitation", "50@3.75")
    assert market.end().executions == [("legs", 10, "3.70"), ("C", 40, "3.75")]


def test_a_stock_tied_facilitation_is_within_the_legs_on_both_sides(market):
    market.stock()
    assert market.paired("facilitation", "50@97.61", BUY_WRITE).refused == PRICE
    market.paired("facilitation", "50@97.60", BUY_WRITE)
    assert market.end().leg_prices == ["100.10", "2.50"]


@pytest.mark.parametrize(
    ("response", "terms", "trades"),
    [
        ("499@3.55", {}, [("C", 500, "3.60")]),
        ("500@3.55", {}, [("R", 500, "3.55")]),
        ("500@3.60", {}, [("C", 500, "3.60")]),
        ("500@3.60", CUSTOMER, [("R", 500, "3.60")]),
        ("499@3.60", CUSTOMER, []),
    ],
)
def test_a_complex_solicitation_is_all_or_none(market, response, terms, trades):
    market.paired("solicitation", "500@3.60")
    market.answer(response, "R", **terms)
    assert market.end().executions == trades


@pytest.mark.parametrize("mechanism", ["customer-cross", "qcc"])
def test_a_complex_cross_is_within_the_book_and_the_legs_and_off_a_customers_price(market, mechanism):
    def crosses(price):
        outcome = market.paired(mechanism, f"1000@{price}", contra="customer")
        assert outcome.refused is None and outcome.executions in ([], [("C", 1000, price)])
        return bool(outcome.executions)

    assert [crosses(price) for price in ("3.39", "3.40", "3.70", "3.71")] == [False, True, True, False]
    market.bid("1@3.50")
    market.offer("1@3.60", **CUSTOMER)
    assert [crosses(price) for price in ("3.49", "3.50", "3.59", "3.60")] == [False, True, True, False]


@pytest.mark.parametrize(("mechanism", "crosses"), [("customer-cross", True), ("qcc", False)])
def test_no_leg_of_a_qcc_is_at_a_customers_price_or_through_the_nbbo(market, mechanism, crosses):
    market.away(ask="1@6.15", series=C95)
    assert bool(market.paired(mechanism, "1000@3.66", contra="customer").executions) == crosses
    market.away(series=C95)
    market.sell("1@6.20", series=C95, **CUSTOMER)
    market.buy("1@2.50", **CUSTOMER)
    assert bool(market.paired(mechanism, "1000@3.69", contra="customer").executions) == crosses
    assert market.paired(mechanism, "1000@3.68", contra="customer").leg_prices == ["6.19", "2.51"]


def test_a_qcc_has_no_stock_leg(market):
    assert market.paired("qcc", "1000@97.50", BUY_WRITE).refused == "unsupported"


@pytest.mark.parametrize("mechanism", ["pim", "facilitation", "solicitation", "customer-cross", "qcc"])
def test_of_the_paired_orders_only_a_qcc_meets_the_spread_checks(mechanism):
    market, contra = ComplexDriver(), "customer" if mechanism == "customer-cross" else "firm"
    assert market.paired(mechanism, "1000@0.01", TWO_CALLS, contra=contra).refused == "minimum-net-price"
    found = market.paired(mechanism, "1000@5.51", contra=contra).refused
    assert found == ("vertical-spread" if mechanism == "qcc" else None)


@pytest.mark.parametrize("order", ["AP", "PA"])
@pytest.mark.parametrize("early", [False, True])
def test_a_simple_and_a_complex_auction_run_together_and_end_in_the_order_they_started(market, order, early):
    market.offer("1@3.65", "S")
    for name in order:
        started = market.paired("pim", "5@3.60") if name == "A" else market.simple_pim("5@6.10", C95)
        assert started.refused is None
    assert market.running() == [1, 2]
    market.sell("1@2.52")
    # A bid of 6.17 is past the simple PIM, and with 2.52 it makes S marketable.
    outcome = market.buy("1@6.17", series=C95) if early else market.end()
    ended = market.exchange.common.past_auctions
    assert [auction.agency.terms.client_id for auction in ended] == list(order)
    assert all(("ended early" in auction.outcome.why.detail) == early for auction in ended)
    assert outcome.fills[0] == ("C" if order == "AP" else "Q", 5)
    assert market.running() == []
