"""Section 8(j): the Price Discovery Mechanism. PM1's quote makes the Opening Quote Range 0.90 to 1.20."""

import pytest

from tests.support.market import MarketDriver
from tests.support.mirror import MirroredDriver
from tests.support.opening import (
    PRE_OPEN,
    ROUTABLE,
    TO_FORCED_MS,
    TO_ROUTING_MS,
    executed,
    imbalances,
    paragraph,
    start,
    volume,
)


@pytest.fixture(params=[MarketDriver, MirroredDriver], ids=["as-written", "mirrored"])
def make_market(request):
    def make(**settings):
        market = request.param(**PRE_OPEN, settings=settings)
        market.quote("PM1", "10@1.00", "10@1.10")
        return market

    return make


@pytest.fixture
def market(make_market):
    return make_market()


def after(market, ms):
    """What happens at exactly this time, the series being unopened until then."""
    market.advance(ms - 1)
    assert market.state() == "opening"
    return market.advance(1)


def test_j1_the_first_imbalance_message_is_bounded_by_the_pre_market_bbo(market):
    market.buy("25@1.15")
    assert imbalances(market, start(market)) == [("1.10", 10, 15)]


def test_j2_with_no_new_interest_a_price_within_the_range_opens_when_the_timer_ends(market):
    market.buy("25@1.15")
    start(market)
    assert (volume(after(market, 250)), paragraph(market)) == ("10@1.15", "(j)(2)")
    assert market.bids() == ["15@1.15", "10@1.00"]


def test_j2_new_interest_that_brings_the_price_within_the_range_ends_the_timer(market):
    market.buy("25@1.30")
    start(market)
    assert market.sell("5@1.12").prints == []
    assert (volume(market.sell("20@1.18")), paragraph(market)) == ("25@1.18", "(j)(2)")
    assert imbalances(market, market.advance(TO_FORCED_MS)) == []


def test_j2_a_cancel_that_uncrosses_the_book_opens_it_with_a_quote(market):
    market.buy("25@1.30", "B")
    start(market)
    market.cancel("B")
    assert paragraph(market) == "(e)"


def test_j2_it_does_not_trade_through_the_limit_of_unfilled_interest_within_the_range(market):
    market.quote("PM1", "10@1.00", "10@1.04")
    market.away("10@1.00", "10@1.06")
    market.buy("25@1.08")
    start(market)
    assert volume(after(market, TO_FORCED_MS)) == "10@1.06"
    assert paragraph(market) == "(j)(5)"


def test_j3_i_the_second_message_is_bounded_by_the_range_and_counts_away_size(market):
    market.away("10@1.00", "4@1.12")
    market.buy("25@1.30", **ROUTABLE)
    assert imbalances(market, start(market)) == [("1.10", 10, 15)]
    assert imbalances(market, after(market, 250)) == [("1.20", 14, 11)]


def test_j3_ii_interest_that_fills_the_order_here_ends_the_route_timer(market):
    market.away("10@1.00", "10@1.05")
    market.buy("10@1.05", **ROUTABLE)
    start(market)
    market.advance(TO_ROUTING_MS - 1)
    assert (volume(market.sell("10@1.05")), paragraph(market)) == ("10@1.05", "(j)(3)(ii)")
    assert market.advance(TO_FORCED_MS).routed == []


def test_j3_ii_a_quote_during_the_route_timer_moves_the_range(market):
    market.buy("25@1.30")
    start(market)
    market.advance(300)
    assert (volume(market.quote("PM1", "10@1.10", "10@1.20")), paragraph(market)) == ("10@1.30", "(j)(3)(ii)")


def test_j3_iii_a_better_priced_away_contracts_satisfy_all_that_is_marketable(market):
    market.away("10@1.00", "20@1.05")
    market.buy("10@1.10", **ROUTABLE)
    start(market)
    opening = after(market, TO_ROUTING_MS)
    assert (opening.routed, opening.prints, paragraph(market)) == ([("C", 10, "1.05")], [], "(j)(3)(iii)(A)")
    assert (market.bids(), market.asks()) == (["10@1.00"], ["10@1.10"])


def test_j3_iii_a_takes_several_away_prices_in_turn(market):
    market.away("10@1.00", "4@1.05")
    market.away(ask="20@1.07", exchange="X")
    market.buy("10@1.09", **ROUTABLE)
    start(market)
    assert after(market, TO_ROUTING_MS).routed == [("C", 4, "1.05"), ("X", 6, "1.07")]


def test_j3_iii_b_better_priced_away_contracts_and_the_exchange_together_satisfy_it(market):
    market.away("10@1.00", "4@1.05")
    market.away(ask="20@1.10", exchange="X")
    market.buy("12@1.10", **ROUTABLE)
    start(market)
    opening = after(market, TO_ROUTING_MS)
    assert (opening.routed, volume(opening)) == ([("C", 4, "1.05")], "8@1.10")
    assert paragraph(market) == "(j)(3)(iii)(B)"


def test_j3_iii_c_away_contracts_at_the_opening_price_are_needed_too(market):
    market.away("10@1.00", "4@1.05")
    market.away(ask="20@1.10", exchange="X")
    market.buy("19@1.10", **ROUTABLE)
    start(market)
    opening = after(market, TO_ROUTING_MS)
    assert (opening.routed, volume(opening)) == ([("C", 4, "1.05"), ("X", 5, "1.10")], "10@1.10")
    assert paragraph(market) == "(j)(3)(iii)(C)"


def test_j4_two_more_messages_follow_each_with_its_own_timer(market):
    market.buy("25@1.30")
    start(market)
    assert [imbalances(market, after(market, 250)) for _ in range(4)] == [[("1.20", 10, 15)]] * 3 + [[]]
    assert paragraph(market) == "(j)(5)"


def test_j4_after_the_route_timer_new_interest_routes_with_no_new_timer(market):
    market.away("10@1.00", "4@1.05")
    market.buy("20@1.10", **ROUTABLE)
    start(market)
    assert market.advance(TO_ROUTING_MS + 10).routed == []
    opening = market.sell("6@1.10")
    assert (opening.routed, volume(opening)) == ([("C", 4, "1.05")], "16@1.10")


@pytest.mark.parametrize(
    ("settings", "messages", "forced_ms"),
    [
        ({"additional_imbalance_messages": 0}, 1, 500),
        ({"additional_imbalance_messages": 1}, 2, 750),
        ({"route_timer_ms": 1000}, 3, 1250),
        ({"route_timer_ms": 750}, 3, 1000),
    ],
)
def test_j5_the_forced_opening_waits_for_every_message_and_the_route_timer(
    make_market, settings, messages, forced_ms
):
    market = make_market(**settings)
    market.buy("25@1.30")
    start(market)
    assert len(imbalances(market, market.advance(forced_ms - 1))) == messages
    assert volume(market.advance(1)) == "10@1.20"


def test_j5_a_forced_opening_routes_better_trades_here_routes_equal_and_cancels_the_rest(market):
    market.away("10@1.00", "4@1.12")
    market.away(ask="3@1.20", exchange="X")
    market.away(ask="50@1.21", exchange="B")
    market.sell("5@1.20")
    market.sell("5@1.21")
    market.buy("40", "B", **ROUTABLE)
    market.buy("2@1.20", "AT")
    start(market)
    opening = after(market, TO_FORCED_MS)
    assert (opening.routed, volume(opening)) == ([("C", 4, "1.12"), ("X", 3, "1.20")], "15@1.20")
    assert opening.cancels == [("B", "priced-through-opening")]
    assert (market.bids()[0], market.asks()) == ("2@1.20", ["5@1.21"])


def test_j5_what_is_left_at_the_opening_price_stays(market):
    market.away("10@1.00", "4@1.05")
    market.buy("20@1.10", **ROUTABLE)
    start(market)
    opening = after(market, TO_FORCED_MS)
    assert (opening.routed, volume(opening), opening.cancels) == ([("C", 4, "1.05")], "10@1.10", [])
    assert market.bids()[0] == "6@1.10"


def test_j6_a_customers_reserve_order_routes_up_to_its_full_size(market):
    market.away("10@1.00", "12@1.05")
    market.buy("20@1.10", display_size=2, **ROUTABLE)
    start(market)
    opening = after(market, TO_ROUTING_MS)
    assert (opening.routed, volume(opening)) == ([("C", 12, "1.05")], "8@1.10")


def test_j6_an_opening_only_order_never_routes(market):
    market.away("10@1.00", "12@1.05")
    market.buy("5@1.08", "B", time_in_force="opg", **ROUTABLE)
    opening = start(market)
    assert (opening.routed, opening.cancels) == ([], [("B", "opening-only")])


def test_j6_i_a_dnr_order_is_booked_at_the_away_price_and_shown_one_increment_inferior(market):
    market.away("10@1.00", "10@1.05")
    market.buy("8@1.10", "DNR", capacity="customer")
    start(market)
    opening = after(market, TO_FORCED_MS)
    assert (opening.prints, opening.routed, opening.cancels) == ([], [], [])
    assert market.bids()[0] == "8@1.04"
    assert market.sell("3@1.05").priced_fills == [("DNR", 3, "1.05")]
    assert market.away().priced_fills == [("PM1", 5, "1.10")]


def test_j6_i_a_quote_that_is_priced_through_the_opening_price_is_cancelled(market):
    market.quote("CM1", "25@1.14", "25@1.24")
    market.away("10@1.00", "10@1.12")
    opening = start(market)
    assert (volume(opening), executed(opening)) == ("10@1.12", {"CM1": 10, "PM1": 10})
    assert (opening.removed, market.bids(), market.asks()) == (
        [("CM1", "priced-through-opening")],
        ["10@1.00"],
        [],
    )


def test_j6_i_a_market_order_that_is_left_is_priced_through(market):
    market.buy("25", "M")
    start(market)
    opening = after(market, TO_FORCED_MS)
    assert (volume(opening), opening.cancels) == ("10@1.20", [("M", "priced-through-opening")])
