"""Options 3, Sections 10(b) and 15(a)(1): the checks on an order's price and size.

A percentage does not reflect, so most tests here state each side's numbers.
"""

import pytest

from mrxsim.exchange import events, reasons
from mrxsim.exchange.prices import BUY, SELL
from tests.support.market import MarketDriver
from tests.support.mirror import on_both_sides
from tests.support.venues import CALL, NICKEL_CALL

either_side = on_both_sides()
BOTH_SIDES = pytest.mark.parametrize("side", [BUY, SELL])
TOO_FAR = {BUY: "price-above-offer", SELL: "price-below-bid"}
# Against a price of 1.10, 50% is 0.55 either way.
AT_AND_PAST_THE_BOUND = pytest.mark.parametrize(("limit", "passes"), [("1.65", True), ("1.66", False)])


def refusal(market, side, order, **terms):
    """All-or-none for more than rests, so that the book is left as it was."""
    return market.order(side, order, time_in_force="ioc", all_or_none=True, **terms).refused


# Order Price Protection


@pytest.mark.parametrize(
    ("side", "reference", "last", "first_refused"),
    [
        (BUY, "0.02", "0.07", "0.08"),  # the amount of 0.05 is greater than 100%
        (BUY, "0.50", "1.00", "1.01"),
        (BUY, "1.00", "2.00", "2.01"),
        (BUY, "1.01", "1.51", "1.52"),
        (BUY, "4.00", "6.00", "6.05"),
        (SELL, "1.01", "0.51", "0.50"),
        (SELL, "1.10", "0.55", "0.54"),
        (SELL, "8.00", "4.00", "3.95"),
    ],
)
@pytest.mark.parametrize("where", ["here", "away"])
def test_a_limit_may_be_100_percent_through_up_to_1_00_and_50_percent_above(
    market, where, side, reference, last, first_refused
):
    contra = {"ask" if side == BUY else "bid": f"1@{reference}"}
    market.quote("CM1", **contra) if where == "here" else market.away(**contra)
    assert refusal(market, side, f"2@{last}") is None
    assert refusal(market, side, f"2@{first_refused}") == TOO_FAR[side]


def test_any_sell_passes_against_a_bid_of_1_00_or_less(market):
    market.buy("1@1.00")
    assert market.sell("1@0.01").prints == ["1@1.00"]


def test_the_refusal_gives_the_numbers(market):
    market.sell("1@1.10")
    [rejected] = market.buy("1@1.80").of(events.Rejected)
    assert reasons.explain(rejected.why) == (
        "Order Price Protection: buy at 1.80 is above 1.65 (offer 1.10 plus 50%)"
    )


@pytest.mark.parametrize(("limit", "passes"), [("1.90", True), ("1.91", False)])
def test_the_dollar_amount_holds_where_it_is_greater_than_the_percentage(either_side, limit, passes):
    either_side.sell("1@1.10")
    either_side.change_settings(opp_amount="0.80")
    assert (either_side.buy(f"1@{limit}").refused is None) == passes


@AT_AND_PAST_THE_BOUND
def test_the_reference_is_the_better_of_the_nbbo_and_the_internal_bbo(either_side, limit, passes):
    either_side.away("5@1.10", "5@1.20")
    either_side.sell("1@1.05")  # booked at 1.10 and shown at 1.11
    assert (either_side.buy(f"1@{limit}").refused is None) == passes


def test_there_is_no_price_check_without_a_firm_price_on_the_other_side(either_side):
    either_side.buy("1@1.00")
    either_side.away(ask="5@1.10", firm=False)
    assert either_side.buy("1@2.10").refused is None


@AT_AND_PAST_THE_BOUND
@pytest.mark.parametrize(
    "terms", [{"time_in_force": "ioc", "intermarket_sweep": True}, {"routing": "post"}, {"routing": "srch"}]
)
def test_isos_add_liquidity_only_and_routable_orders_are_checked(either_side, terms, limit, passes):
    either_side.sell("1@1.10")
    assert (either_side.buy(f"1@{limit}", **terms).refused is None) == passes


def test_a_quote_is_not_checked(either_side):
    either_side.sell("1@1.10")
    assert either_side.quote("CM1", bid="1@2.00").prints == ["1@1.10"]


@AT_AND_PAST_THE_BOUND
def test_a_replacement_that_fails_price_protection_takes_the_original_with_it(either_side, limit, passes):
    either_side.sell("1@1.10")
    either_side.buy("1@1.00", "buy")
    replaced = either_side.replace("buy", f"1@{limit}")
    assert (replaced.refused in TOO_FAR.values()) != passes
    assert replaced.cancels == ([] if passes else [("buy", "replace-refused")])


def test_even_a_replace_that_only_cuts_the_size_is_checked(either_side):
    either_side.buy("5@1.66", "buy")
    either_side.away(ask="5@1.10")
    assert either_side.replace("buy", "4@1.66").cancels == [("buy", "replace-refused")]


@AT_AND_PAST_THE_BOUND
def test_a_stop_limit_order_is_checked_when_elected_and_not_before(either_side, limit, passes):
    either_side.sell("1@1.02", "gone")
    assert either_side.buy(f"1@{limit}", "stop", stop="1.05").refused is None
    either_side.cancel("gone")
    either_side.sell("1@1.10")
    assert either_side.buy("1@2.19", stop="1.50").refused is None
    bid = either_side.buy("1@1.05")
    assert bid.prints == ["1@1.10"] * passes
    assert [name for name, code in bid.cancels if code in TOO_FAR.values()] == ["stop"] * (not passes)


# Market Order Spread Protection


@BOTH_SIDES
@pytest.mark.parametrize(("bid", "refused"), [("1.00", None), ("0.99", "market-order-spread")])
def test_a_market_order_is_refused_when_the_nbbo_is_wider_than_5_00(market, side, bid, refused):
    market.quote("CM1", f"10@{bid}", "10@6.00")
    assert market.order(side, "1").refused == refused
    assert market.order(side, "1@3.00").refused is None


@BOTH_SIDES
@pytest.mark.parametrize(("firm", "refused"), [(True, None), (False, "market-order-spread")])
def test_a_firm_away_quote_narrows_the_spread(market, side, firm, refused):
    market.quote("CM1", "10@0.50", "10@6.00")
    market.away(bid="10@1.00", firm=firm)
    assert market.order(side, "1").refused == refused


@BOTH_SIDES
@pytest.mark.parametrize(("offer", "refused"), [("5.00", None), ("5.05", "market-order-spread")])
def test_no_bid_counts_as_a_bid_of_zero(market, side, offer, refused):
    market.sell(f"10@{offer}")
    assert market.order(side, "1").refused == refused


def test_with_no_offer_a_market_buy_is_refused_and_a_market_sell_is_not_checked(market):
    market.buy("10@9.00")
    assert market.buy("1").refused == "no-offer"
    assert market.sell("1").prints == ["1@9.00"]


@BOTH_SIDES
def test_the_widest_spread_goes_by_category(side):
    spreads = {"penny": "0.10", "penny-all": "0.10", "standard": "0.15"}
    market = MarketDriver(settings={"market_order_spread": spreads})
    for series, refused in ((CALL, "market-order-spread"), (NICKEL_CALL, None)):
        market.quote("CM1", "10@1.00", "10@1.15", series=series)
        assert market.order(side, "1", series=series).refused == refused


# Market sells into a zero bid


@pytest.mark.parametrize(("series", "lowest"), [(CALL, "0.01"), (NICKEL_CALL, "0.05")])
def test_with_no_bid_a_market_sell_becomes_a_limit_sell_at_the_lowest_increment(market, series, lowest):
    market.quote("CM1", "10@0.00", "10@0.10", series=series)
    assert market.sell("5", "first", series=series, capacity="customer").notes == [("first", "zero-bid")]
    market.sell("5", "second", series=series, capacity="customer")
    assert market.asks(series) == [f"10@{lowest}", "10@0.10"]
    assert market.buy("6", series=series).priced_fills == [("first", 5, lowest), ("second", 1, lowest)]


def test_a_market_sell_that_takes_the_last_bid_rests_at_the_lowest_increment(market):
    market.quote("CM1", "2@0.21", "10@0.30")
    assert market.sell("5").prints == ["2@0.21"]
    assert (market.asks()[0], market.timers()) == ("3@0.01", [])


def test_a_market_sell_reaches_the_lowest_increment_only_through_its_trade_ranges(market):
    market.quote("CM1", "2@0.22", "10@0.30")
    market.sell("5")
    assert market.asks()[0] == "3@0.02"
    market.advance(250)
    assert (market.asks()[0], market.timers()) == ("3@0.01", [])


def test_an_away_bid_is_no_zero_bid(market):
    market.away("10@0.05", "10@0.10")
    market.sell("5")
    assert market.asks() == ["5@0.06"]


def test_an_ioc_market_sell_with_no_bid_is_cancelled(market):
    assert market.sell("5", "sell", time_in_force="ioc").cancels == [("sell", "immediate-or-cancel")]


# Size Limitation


@pytest.mark.parametrize(("size", "refused"), [(20_000, None), (20_001, "size-limit")])
@pytest.mark.parametrize("terms", [{}, {"stop": "1.20"}, {"display_size": 10}])
def test_the_size_limit_is_a_setting_and_counts_the_whole_order(either_side, terms, size, refused):
    either_side.change_settings(max_order_size=20_000)
    assert either_side.buy(f"{size}@1.10", **terms).refused == refused
