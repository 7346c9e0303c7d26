"""Options 3, Sections 4(b)(6) and 5: no trade-through, and no displayed lock or cross."""

import pytest

from mrxsim.exchange.prices import BUY, SELL
from tests.support.market import MarketDriver
from tests.support.mirror import on_both_sides
from tests.support.venues import PUT

market = on_both_sides()
ISO = {"time_in_force": "ioc", "intermarket_sweep": True}


def repriced_buy(market, **terms):
    market.away("10@1.00", "10@1.10")
    return market.buy("10@1.15", "buy", **terms)


def booked_bid(market):
    """The best price at which a seller can trade, which may not be shown."""
    [(_, _, price)] = market.sell("1@1.01", **ISO).priced_fills
    return price


# On entry


def test_an_order_through_the_away_offer_is_booked_there_and_shown_one_increment_lower(market):
    assert repriced_buy(market).notes == [("buy", "repriced")]
    assert market.bids() == ["10@1.09"]
    assert market.sell("4@1.05").priced_fills == [("buy", 4, "1.10")]
    assert market.bids() == ["6@1.09"]


@pytest.mark.parametrize(("limit", "booked"), [("1.09", "1.09"), ("1.10", "1.10"), ("1.11", "1.10")])
@pytest.mark.parametrize("entry", ["order", "quote"])
def test_orders_and_quotes_are_repriced_from_the_price_that_locks(market, entry, limit, booked):
    market.away(ask="10@1.10")
    market.buy(f"10@{limit}") if entry == "order" else market.quote("CM1", bid=f"10@{limit}")
    assert (market.bids(), booked_bid(market)) == (["10@1.09"], booked)


@pytest.mark.parametrize(("limit", "prints"), [("1.10", ["4@1.10"]), ("1.11", [])])
def test_a_seller_trades_at_the_booked_price_and_no_higher(market, limit, prints):
    repriced_buy(market)
    assert market.sell(f"4@{limit}").prints == prints


def test_an_order_trades_here_up_to_the_away_price_and_not_through_it(market):
    for price in ("1.09", "1.10", "1.11"):
        market.sell(f"3@{price}")
    assert repriced_buy(market).prints == ["3@1.09", "3@1.10"]
    assert (market.bids(), market.asks()) == (["4@1.09"], ["3@1.11"])


def test_a_market_order_is_repriced_too(market):
    market.away("10@1.00", "10@1.10")
    market.sell("10@1.11")
    assert market.buy("10").prints == []
    assert (market.bids(), booked_bid(market)) == (["10@1.09"], "1.10")


def test_a_replacement_is_repriced_as_a_new_order_is(market):
    market.away(ask="10@1.10")
    market.buy("10@1.05", "buy")
    market.replace("buy", "10@1.12")
    assert (market.bids(), booked_bid(market)) == (["10@1.09"], "1.10")


def test_the_best_firm_quote_of_all_exchanges_is_the_one_protected(market):
    market.away(ask="10@1.12", exchange="A")
    market.away(ask="10@1.11", exchange="B")
    market.away(ask="10@1.10", exchange="C", firm=False)
    market.away(ask="0@1.09", exchange="I")
    market.away(ask="10@1.08", series=PUT)
    market.buy("10@1.15")
    assert (market.bids(), booked_bid(market)) == (["10@1.10"], "1.11")


def test_a_quote_that_is_not_firm_is_traded_through_and_crossed(market):
    market.away(ask="10@1.10", firm=False)
    market.sell("4@1.12")
    assert market.buy("10@1.15").prints == ["4@1.12"]
    assert market.bids() == ["6@1.15"]


def test_repriced_size_is_shown_with_the_orders_one_increment_lower_but_trades_first(market):
    market.buy("5@1.09", "customer", capacity="customer")
    repriced_buy(market)
    assert market.bids() == ["15@1.09"]
    assert market.sell("12@1.09").priced_fills == [("buy", 10, "1.10"), ("customer", 2, "1.09")]


def test_a_repriced_reserve_order_shows_only_its_shown_size(market):
    repriced_buy(market, display_size=3)
    assert market.bids() == ["3@1.09"]
    assert market.sell("4@1.10").prints == ["3@1.10", "1@1.10"]
    assert market.bids() == ["3@1.09"]


@pytest.mark.parametrize(
    ("category", "side", "away", "shown"),
    [
        ("penny", BUY, "3.00", "2.99"),
        ("penny", BUY, "3.05", "3.00"),
        ("penny", SELL, "2.99", "3.00"),
        ("penny", SELL, "3.00", "3.05"),
        ("penny-all", SELL, "3.00", "3.01"),
        ("standard", BUY, "3.00", "2.95"),
        ("standard", SELL, "3.00", "3.10"),
    ],
)
def test_the_shown_price_is_the_next_valid_one(category, side, away, shown):
    market = MarketDriver(underlyings={"XYZ": {"increments": category}})
    market.away(**{"ask" if side == BUY else "bid": f"10@{away}"})
    market.order(side, f"10@{away}")
    assert market.displayed(side) == [f"10@{shown}"]


def test_a_buy_that_locks_an_away_offer_of_one_increment_is_not_shown_but_trades():
    market = MarketDriver()
    market.away(ask="10@0.01")
    market.buy("10@0.01")
    assert (market.bids(), market.sell("4@0.01").prints) == ([], ["4@0.01"])


@pytest.mark.parametrize(
    ("terms", "prints", "reason"),
    [
        ({"time_in_force": "ioc"}, ["4@1.10"], "immediate-or-cancel"),
        ({"time_in_force": "fok"}, [], "all-or-none"),
        ({"time_in_force": "ioc", "all_or_none": True}, [], "all-or-none"),
    ],
)
def test_an_immediate_order_counts_only_what_it_can_reach_without_a_trade_through(
    market, terms, prints, reason
):
    market.away(ask="10@1.10")
    market.sell("4@1.10")
    market.sell("10@1.11")
    bought = market.buy("5@1.11", "buy", **terms)
    assert (bought.prints, bought.cancels) == (prints, [("buy", reason)])


# As the away market moves


@pytest.mark.parametrize(
    ("offer", "shown", "booked"),
    [
        ("10@1.11", "1.10", "1.11"),
        ("10@1.15", "1.14", "1.15"),
        ("10@1.16", "1.15", "1.15"),
        ("0@0", "1.15", "1.15"),
    ],
)
@pytest.mark.parametrize("entry", ["order", "quote"])
def test_repriced_interest_follows_the_away_offer_up_to_its_limit(market, entry, offer, shown, booked):
    market.away(ask="10@1.10")
    market.buy("10@1.15") if entry == "order" else market.quote("CM1", bid="10@1.15")
    market.away(ask=offer)
    assert (market.bids(), booked_bid(market)) == ([f"10@{shown}"], booked)


def test_an_order_is_freed_when_the_away_quote_stops_being_firm(market):
    repriced_buy(market)
    market.away("10@1.00", "10@1.10", firm=False)
    assert market.bids() == ["10@1.15"]


def test_a_following_order_trades_with_what_it_can_now_reach(market):
    market.sell("3@1.12")
    market.sell("3@1.13")
    repriced_buy(market)
    assert market.away(ask="10@1.11").prints == []
    assert market.away(ask="10@1.12").prints == ["3@1.12"]
    assert market.bids() == ["7@1.11"]


def test_orders_follow_in_time_order_and_keep_it(market):
    market.sell("3@1.11")
    repriced_buy(market, capacity="customer")
    market.buy("10@1.20", "later", capacity="customer")
    market.away(ask="10@1.12")
    assert market.sell("8@1.12").fills == [("buy", 7), ("later", 1)]


@pytest.mark.parametrize("offer", ["1.09", "1.05"])
def test_when_the_away_market_locks_or_crosses_the_shown_price_the_order_holds_it(market, offer):
    repriced_buy(market)
    market.away(ask=f"10@{offer}")
    assert market.bids() == ["10@1.09"]
    assert market.sell("4@1.05").prints == ["4@1.09"]
    market.away(ask="10@1.12")
    assert (market.bids(), booked_bid(market)) == (["6@1.11"], "1.12")


def test_a_move_from_a_held_price_to_the_limit_is_explained(market):
    repriced_buy(market)
    market.away(ask="10@1.05")
    assert market.away(ask="10@1.30").notes == [("buy", "repriced")]
    assert market.bids() == ["10@1.15"]


def test_an_order_that_routes_and_returns_to_the_same_price_is_not_said_to_have_moved(market):
    market.sell("1@0.90")
    market.buy("10@1.15", "buy", routing="srch")
    market.advance(250)
    assert market.bids() == ["9@1.15"]
    market.away(ask="2@1.15")
    outcome = market.advance(200)
    assert (outcome.routed, outcome.notes) == ([("C", 2, "1.15")], [])


@pytest.mark.parametrize("offer", ["1.10", "1.05"])
def test_an_order_at_its_limit_stays_there_when_the_away_market_locks_or_crosses_it(market, offer):
    market.buy("10@1.10")
    market.away(ask=f"10@{offer}")
    assert market.bids() == ["10@1.10"]
    assert market.sell("4@1.10").prints == ["4@1.10"]


def test_a_change_of_away_size_alone_moves_nothing(market):
    repriced_buy(market)
    assert market.away("3@1.01", "99@1.10").notes == []
    assert booked_bid(market) == "1.10"


def test_a_cancelled_order_follows_no_more(market):
    repriced_buy(market)
    market.cancel("buy")
    market.away()
    assert market.bids() == []


def test_between_crossed_away_markets_each_side_is_held_and_they_trade_when_it_clears(market):
    market.away(bid="10@1.12", exchange="A")
    market.away(ask="10@1.08", exchange="B")
    market.buy("10@1.15")
    assert market.sell("10@1.05").prints == []
    assert (market.bids(), market.asks()) == (["10@1.07"], ["10@1.13"])
    assert market.away(exchange="B").prints == ["10@1.12"]


# Allocation


@pytest.mark.parametrize(
    ("offer", "fills"), [("1.10", [("PM1", 12), ("CM1", 8)]), ("1.09", [("CM1", 16), ("PM1", 4)])]
)
def test_an_entitlement_needs_a_quote_at_the_nbbo(market, offer, fills):
    market.quote("PM1", ask="20@1.10")
    market.quote("CM1", ask="80@1.10")
    market.away(ask=f"10@{offer}")
    assert market.buy("20@1.10", **ISO).fills == fills


def test_a_repriced_quote_is_entitled_at_the_internal_bbo(market):
    market.away(ask="10@1.10")
    market.quote("CM1", bid="80@1.12")
    market.quote("PM1", bid="20@1.10")
    assert market.sell("20@1.10").priced_fills == [("PM1", 12, "1.10"), ("CM1", 8, "1.10")]


def test_an_order_that_trades_after_following_the_away_market_gives_no_entitlement(market):
    market.quote("PM1", ask="20@1.11")
    market.quote("CM1", ask="80@1.11")
    repriced_buy(market)
    assert market.away().fills == [("CM1", 8), ("PM1", 2)]


def test_size_displayed_at_a_price_trades_before_size_repriced_to_it(market):
    """Section 5(d) books it "as non-displayed", and Section 10(c) serves that after the displayed size."""
    market.buy("10@1.10", "displayed")
    repriced_buy(market)
    assert market.sell("10@1.10").fills == [("displayed", 10)]


# Cancel instead


@pytest.mark.parametrize("capacity", ["firm", "broker-dealer", "away-market-maker", "market-maker"])
def test_a_member_may_have_a_non_customer_order_cancelled_instead(market, capacity):
    market.sell("4@1.10")
    bought = repriced_buy(market, capacity=capacity, cancel_on_lock=True)
    assert (bought.prints, bought.cancels, market.bids()) == (["4@1.10"], [("buy", "locks-away")], [])


@pytest.mark.parametrize(
    "terms", [{"capacity": "customer"}, {"capacity": "professional"}, {"routing": "find"}]
)
def test_a_public_customers_order_and_a_routable_order_are_never_cancelled_instead(market, terms):
    assert repriced_buy(market, cancel_on_lock=True, **terms).cancels == []
    assert market.bids() == ["10@1.09"]


@pytest.mark.parametrize(("bid", "removed"), [("1.09", False), ("1.10", True)])
def test_a_quote_that_is_cancelled_instead_goes_on_both_sides(market, bid, removed):
    market.away(ask="10@1.10")
    quoted = market.quote("CM1", f"10@{bid}", "10@1.20", cancel_on_lock=True)
    assert quoted.removed == [("CM1", "locks-away")] * removed
    assert market.bids() + market.asks() == ([] if removed else ["10@1.09", "10@1.20"])


# Intermarket Sweep Orders


def test_an_iso_trades_through_the_away_market_up_to_its_limit_and_never_routes(market):
    market.away(ask="10@1.10")
    market.sell("4@1.12")
    market.sell("4@1.13")
    bought = market.buy("10@1.12", "iso", routing="srch", **ISO)
    assert (bought.prints, bought.cancels) == (["4@1.12"], [("iso", "immediate-or-cancel")])
    assert (bought.routed, market.timers()) == ([], [])


@pytest.mark.parametrize(
    ("order", "terms"),
    [
        ("10", {}),
        ("10@1.10", {"time_in_force": "day"}),
        ("10@1.10", {"time_in_force": "fok"}),
        ("10@1.10", {"stop": "1.10"}),
        ("10@1.10", {"display_size": 2}),
    ],
)
def test_an_iso_must_be_a_plain_ioc_limit_order(market, order, terms):
    assert market.buy(order, **ISO | terms).refused == "invalid-iso"
