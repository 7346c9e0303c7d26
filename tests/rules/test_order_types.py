"""Options 3, Section 7: order types and times in force."""

from datetime import date

import pytest

from tests.support.market import MarketDriver
from tests.support.mirror import on_both_sides

market = on_both_sides()
WHOLE_OR_NOTHING = pytest.mark.parametrize(
    "terms", [{"time_in_force": "fok"}, {"time_in_force": "ioc", "all_or_none": True}], ids=["fok", "aon"]
)


def two_offers(market):
    market.buy("10@1.00", "bid")
    market.sell("10@1.10", "near")
    market.sell("10@1.12", "far")


def test_a_market_order_trades_at_the_best_prices_in_turn(market):
    two_offers(market)
    assert market.buy("15").prints == ["10@1.10", "5@1.12"]
    assert market.asks() == ["5@1.12"]


def test_a_limit_order_trades_at_the_resting_price(market):
    two_offers(market)
    assert market.buy("5@1.15").prints == ["5@1.10"]


@pytest.mark.parametrize(
    ("price", "prints", "rests"),
    [
        ("1.09", [], "25@1.09"),
        ("1.10", ["10@1.10"], "15@1.10"),
        ("1.11", ["10@1.10"], "15@1.11"),
        ("1.12", ["10@1.10", "10@1.12"], "5@1.12"),
    ],
)
def test_a_limit_order_trades_up_to_its_price_and_rests_there(market, price, prints, rests):
    two_offers(market)
    assert market.buy(f"25@{price}").prints == prints
    assert market.bids() == [rests, "10@1.00"]


def test_an_order_is_accepted_before_it_trades(market):
    two_offers(market)
    kinds = [type(event).__name__ for event in market.buy("11@1.10", time_in_force="ioc").events]
    assert kinds[:3] == ["Accepted", "Trade", "Cancelled"]


@pytest.mark.parametrize(
    ("order", "prints", "cancelled"),
    [("10@1.09", [], True), ("10@1.10", ["10@1.10"], False), ("11@1.10", ["10@1.10"], True)],
)
def test_an_ioc_order_trades_what_it_can_and_cancels_the_rest(market, order, prints, cancelled):
    two_offers(market)
    bought = market.buy(order, "ioc", time_in_force="ioc")
    assert bought.prints == prints
    assert bought.cancels == [("ioc", "immediate-or-cancel")] * cancelled
    assert market.bids() == ["10@1.00"]


@WHOLE_OR_NOTHING
def test_fok_and_aon_orders_fill_whole_across_orders_and_prices(market, terms):
    two_offers(market)
    bought = market.buy("20@1.12", **terms)
    assert (bought.prints, bought.cancels) == (["10@1.10", "10@1.12"], [])


@WHOLE_OR_NOTHING
@pytest.mark.parametrize("order", ["21@1.12", "11@1.11"])
def test_fok_and_aon_orders_one_contract_short_cancel_without_trading(market, terms, order):
    two_offers(market)
    bought = market.buy(order, "whole", **terms)
    assert (bought.prints, bought.cancels) == ([], [("whole", "all-or-none")])
    assert (market.bids(), market.asks()) == (["10@1.00"], ["10@1.10", "10@1.12"])


@WHOLE_OR_NOTHING
@pytest.mark.parametrize(("size", "prints"), [(30, ["5@1.10", "25@1.10"]), (31, [])])
def test_fok_and_aon_orders_count_hidden_size(market, terms, size, prints):
    market.sell("30@1.10", display_size=5)
    assert market.buy(f"{size}@1.10", **terms).prints == prints


def test_an_aon_order_may_be_a_market_order_but_a_fok_order_may_not(market):
    two_offers(market)
    assert market.buy("20", time_in_force="fok").refused == "invalid-fill-or-kill"
    assert market.buy("20", time_in_force="ioc", all_or_none=True).prints == ["10@1.10", "10@1.12"]


@pytest.mark.parametrize("time_in_force", ["day", "gtc"])
def test_an_aon_order_must_be_ioc(market, time_in_force):
    assert (
        market.buy("5@1.10", all_or_none=True, time_in_force=time_in_force).refused == "invalid-all-or-none"
    )


@pytest.mark.parametrize(("day", "refused"), [(3, "invalid-expire-date"), (4, None)])
def test_a_gtd_order_may_end_today_but_not_yesterday(market, day, refused):
    assert market.buy("5@1.10", time_in_force="gtd", expire_date=date(2027, 1, day)).refused == refused


@pytest.mark.parametrize(
    ("size", "refused"), [(0, "invalid-size"), (1, None), (10_000, None), (10_001, "size-limit")]
)
def test_an_order_is_from_one_contract_to_the_size_limit(market, size, refused):
    assert market.buy(f"{size}@1.10").refused == refused


# Reserve Orders


def test_a_reserve_order_takes_with_its_whole_size_and_shows_a_part(market):
    market.sell("60@1.10")
    assert market.buy("100@1.10", display_size=10).prints == ["60@1.10"]
    assert market.bids() == ["10@1.10"]


def test_a_reserve_order_refreshes_when_its_shown_size_is_exhausted(market):
    market.sell("25@1.10", display_size=10)
    shown = []
    for size in (9, 1, 10, 5):
        market.buy(f"{size}@1.10")
        shown.append(market.asks())
    assert shown == [["1@1.10"], ["10@1.10"], ["5@1.10"], []]


def test_a_reserve_order_may_refresh_after_every_trade(market):
    market.sell("25@1.10", display_size=10, refresh_immediately=True)
    shown = []
    for size in (1, 14, 1):
        market.buy(f"{size}@1.10")
        shown.append(market.asks())
    assert shown == [["10@1.10"], ["10@1.10"], ["9@1.10"]]


@pytest.mark.parametrize(
    ("immediately", "taken", "next_up"), [(False, 9, "reserve"), (False, 10, "later"), (True, 1, "later")]
)
def test_a_refresh_gives_a_reserve_order_a_new_timestamp(market, immediately, taken, next_up):
    market.sell("50@1.10", "reserve", capacity="customer", display_size=10, refresh_immediately=immediately)
    market.sell("10@1.10", "later", capacity="customer")
    assert market.buy(f"{taken}@1.10").fills == [("reserve", taken)]
    assert market.buy("1@1.10").fills == [(next_up, 1)]


def test_reserve_orders_that_refresh_together_keep_their_order(market):
    market.sell("50@1.10", "first", capacity="customer", display_size=5)
    market.sell("50@1.10", "second", capacity="customer", display_size=10)
    market.buy("15@1.10")
    assert market.buy("6@1.10").fills == [("first", 5), ("second", 1)]


def random_refreshes(market):
    market.sell("2000@1.10", display_size=10, display_range=2)
    sizes = []
    for _ in range(60):
        market.buy(market.asks()[0])
        sizes.append(int(market.asks()[0].partition("@")[0]))
    return sizes


def test_a_random_refresh_covers_the_shown_size_plus_or_minus_the_range(market):
    assert set(random_refreshes(market)) == {8, 9, 10, 11, 12}


def test_random_refreshes_follow_the_venues_seed():
    first, again, other = (random_refreshes(MarketDriver(market={"seed": seed})) for seed in (1, 1, 2))
    assert first == again != other


@pytest.mark.parametrize(
    ("terms", "valid"),
    [
        ({"display_size": 0}, False),
        ({"display_size": 1}, True),
        ({"display_size": 19}, True),
        ({"display_size": 20}, False),
        ({"display_size": 5, "display_range": 0}, False),
        ({"display_size": 5, "display_range": 4}, True),
        ({"display_size": 5, "display_range": 5}, False),
        ({"display_range": 2}, False),
    ],
)
def test_the_shown_size_is_below_the_order_and_the_range_below_the_shown_size(market, terms, valid):
    assert market.buy("20@1.10", **terms).refused == (None if valid else "invalid-reserve")


@pytest.mark.parametrize(
    ("order", "terms"),
    [
        ("20", {}),
        ("20@1.10", {"capacity": "market-maker"}),
        ("20@1.10", {"time_in_force": "fok"}),
        ("20@1.10", {"time_in_force": "ioc", "all_or_none": True}),
    ],
)
def test_a_reserve_order_is_a_plain_limit_order_from_anyone_but_a_market_maker(market, order, terms):
    two_offers(market)
    assert market.buy(order, display_size=5, **terms).refused == "invalid-reserve"
