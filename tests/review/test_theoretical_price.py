import pytest

from mrxsim.exchange import events
from mrxsim.exchange.prices import BUY
from tests.support.opening import PRE_OPEN, start
from tests.support.review import CUSTOMER, SWEEP, Reviewer

NARROW, WIDE = ("2.80", "2.90"), ("2.50", "4.00")


def quote(market, badge, bid, ask):
    return market.quote(badge, *[f"10@{market.mirrored(price)}" for price in (bid, ask)][:: market.side])


def test_it_is_the_nbo_just_before_a_buy_and_the_nbb_just_before_a_sell(market):
    market.nbbo("2.70", "2.80")
    market.nbbo(*NARROW)
    market.trade("1@3.50")
    market.nbbo("3.40", "3.50")
    assert market.theoretical() == "2.90"


def test_a_resting_order_that_erred_is_judged_when_it_trades(market):
    market.nbbo("3.00", "3.60")
    market.take("1@3.50")
    market.nbbo("3.00", "3.55")
    market.offer("1@3.50")
    assert market.theoretical() == "3.55"


def test_a_given_price_is_used_although_the_nbbo_would_do(market):
    market.nbbo(*NARROW)
    assert market.review(market.trade("1@3.50"), "3.50") == "stands"


def test_a_sweep_is_judged_by_the_nbbo_before_it_arrived(market):
    market.nbbo("2.80", None)
    for price in ("2.90", "3.20", "3.50"):
        market.offer(f"1@{price}")
    market.take("3@3.50")
    assert [market.theoretical(trade) for trade in (1, 2, 3)] == ["2.90"] * 3


def test_so_is_one_that_the_trade_range_spreads_over_time(side):
    market = Reviewer(side, settings={"atr_amount": "0.20"})
    market.nbbo("2.80", None)
    for price in ("2.90", "3.25", "3.45"):
        market.offer(f"1@{price}")
    assert len(market.take("3@3.50").prints) == 1
    assert len(market.advance(500).prints) == 2
    assert [market.theoretical(trade) for trade in (1, 2, 3)] == ["2.90"] * 3


def test_so_is_its_fill_as_a_maker_in_a_posting_period(side):
    market = Reviewer(side, settings={"atr_amount": "0.50"})
    market.nbbo("2.80", None)
    market.offer("1@2.90")
    market.take("2@3.90")
    market.offer("1@3.40")
    assert market.theoretical(2) == "2.90"


def test_so_is_one_that_routes_first(market):
    market.nbbo(*NARROW, size=1)
    market.offer("1@3.50")
    market.take("2@3.50", routing="find", **CUSTOMER)
    market.nbbo("2.80", "3.00", size=1)
    outcome = market.advance(200)
    assert (len(outcome.routed), len(outcome.prints)) == (1, 1)
    assert market.theoretical() == "2.90"


@pytest.mark.parametrize(("size", "expected"), [(1, "3.10"), (2, "2.90")])
def test_a_fill_after_a_wait_looks_back_to_the_arrival_only_if_another_price_follows(market, size, expected):
    market.nbbo(*NARROW)
    market.nbbo("2.80", None, exchange="X")
    market.offer("1@3.10")
    market.offer("1@3.50")
    market.take(f"{size}@3.50")
    market.advance(1000)
    market.nbbo(None, None)
    assert market.theoretical(1) == expected


def test_an_order_that_has_rested_at_its_limit_is_judged_afresh(market):
    market.nbbo("2.80", "3.60")
    market.offer("1@2.90")
    market.take("2@3.50")
    market.offer("1@3.50")
    assert [market.theoretical(trade) for trade in (1, 2)] == ["2.90", "3.60"]


def test_an_auction_at_one_price_is_judged_at_its_end():
    market = Reviewer()
    market.nbbo("2.80", "3.60")
    market.pim("50@3.50")
    market.nbbo("2.80", "3.55")
    market.end()
    assert market.theoretical() == "3.55"


def test_an_auction_at_several_prices_is_judged_at_its_start():
    market = Reviewer()
    market.nbbo("2.80", "3.60")
    market.pim("50@3.50")
    market.respond("10@3.40", "R")
    market.nbbo("2.80", "3.55")
    assert market.end().prints == ["10@3.40", "40@3.50"]
    assert [market.theoretical(trade) for trade in (1, 2)] == ["3.60", "3.60"]


@pytest.mark.parametrize(("bid", "expected"), [("2.90", "2.90"), ("2.91", "no-valid-quotes")])
def test_a_crossed_nbbo_is_not_valid_and_a_locked_one_is(market, bid, expected):
    market.nbbo(*NARROW)
    market.nbbo(bid, "3.00", exchange="X")
    assert market.theoretical(market.trade("1@3.50")) == expected


def test_with_no_price_on_the_side_that_is_needed_the_exchange_sets_it(market):
    market.take("1@3.50")
    market.offer("1@3.50")
    assert market.theoretical() == "no-valid-quotes"


@pytest.mark.parametrize(("firm", "expected"), [("AAAA", "3.00"), ("MMCA", "3.20")])
def test_either_partys_own_quotes_are_not_valid(market, firm, expected):
    market.nbbo("2.80", "3.20")
    quote(market, "PM1", "2.80", "2.90")
    quote(market, "CM1", "2.80", "3.00")
    market.take("1@2.90", firm=firm)
    assert market.theoretical() == expected


def test_the_contras_quote_alone_gives_no_price_but_its_order_does(market):
    quote(market, "PM1", "2.80", "2.90")
    market.take("1@2.90")
    market.offer("1@2.90", firm="MMPA")
    market.take("1@2.90")
    assert [market.theoretical(trade) for trade in (1, 2)] == ["no-valid-quotes", "2.90"]


@pytest.mark.parametrize(
    ("wide_ms", "expected"), [(0, "wide-quote"), (10_000, "wide-quote"), (10_001, "4.00")]
)
def test_a_wide_quote_counts_only_if_it_was_narrower_in_the_last_10_seconds(market, wide_ms, expected):
    market.nbbo(*NARROW)
    market.advance(60_000)
    market.nbbo(*WIDE)
    market.advance(wide_ms)
    market.trade("1@4.50")
    market.nbbo(*NARROW)
    market.advance(60_000)
    assert market.theoretical() == expected


def test_a_quote_that_was_never_narrow_is_used(market):
    market.nbbo(*WIDE)
    assert market.theoretical(market.trade("1@4.50")) == "4.00"


@pytest.mark.parametrize(("offer", "expected"), [("0.74", "0.74"), ("0.75", "wide-quote")])
def test_for_the_width_no_bid_is_zero(offer, expected):
    market = Reviewer()
    market.nbbo("0.60", "0.70")
    market.nbbo(None, offer)
    assert market.theoretical(market.trade("1@1.00")) == expected


def test_no_offer_is_wide():
    market = Reviewer()
    market.nbbo(*NARROW)
    market.nbbo("2.80", None)
    market.take("1@2.80")
    market.offer("1@2.80")
    assert market.review(1, side=-BUY) == "wide-quote"


def opened(side, away, **tables):
    """Open with a trade at 3.00, on quotes that are then pulled."""
    market = Reviewer(side, **PRE_OPEN | tables)
    market.nbbo(*away)
    quote(market, "PM1", "2.95", "3.05")
    market.offer("1@3.00")
    market.take("1@3.00")
    return market


@pytest.mark.parametrize(
    ("away", "expected"),
    [
        (("2.80", "4.04"), "4.04"),
        (("2.80", "4.05"), "theoretical-price-opening"),
        ((None, "3.10"), "theoretical-price-opening"),
        (("2.90", None), "theoretical-price-opening"),
        ((None, None), "theoretical-price-opening"),
    ],
)
def test_an_opening_trade_needs_a_narrow_away_market_on_both_sides(side, away, expected):
    market = opened(side, away)
    assert len(start(market).prints) == 1
    assert market.theoretical() == expected


def test_an_opening_trade_is_judged_by_the_opening_whatever_came_before_the_halt(side):
    market = Reviewer(side)
    market.nbbo("2.80", "3.10")
    market.offer("1@2.90")
    market.take("2@3.20")
    market.set_underlying("halted")
    market.nbbo("3.00", "3.40")
    quote(market, "PM1", "3.15", "3.25")
    market.offer("1@3.20")
    (trade,) = start(market).of(events.Trade)
    assert (trade.buy.liquidity, market.theoretical(trade.id)) == ("opening", "3.40")


def open_wide(side, reopening):
    """The series opens with an NBBO that has never been narrow."""
    settings = {"valid_width": "5.00", "long_term_valid_width": "5.00"}
    market = Reviewer(side, settings=settings, **{} if reopening else PRE_OPEN)
    if reopening:
        market.set_underlying("halted")
    market.nbbo(*WIDE)
    quote(market, "PM1", "2.40", "4.60")
    start(market)
    assert market.state() == "open"
    return market


@pytest.mark.parametrize("reopening", [False, True])
@pytest.mark.parametrize(
    ("parties", "narrow_at_ms", "expected"),
    [
        ((CUSTOMER, None), 10_000, "wide-quote-after-opening"),
        ((None, CUSTOMER), 10_000, "wide-quote-after-opening"),
        ((CUSTOMER, None), 10_001, "4.00"),
        (({"capacity": "professional"}, None), 10_000, "4.00"),
    ],
)
def test_a_customers_trade_looks_forward_to_10_seconds_after_the_opening(
    side, reopening, parties, narrow_at_ms, expected
):
    market = open_wide(side, reopening)
    market.advance(3000)
    market.trade("1@4.50", *parties)
    market.advance(narrow_at_ms - 3000)
    market.nbbo(*NARROW)
    market.advance(60_000)
    assert market.theoretical() == expected


@pytest.mark.parametrize(("ms", "expected"), [(10_000, "wide-quote-after-opening"), (10_001, "4.00")])
def test_a_later_trade_does_not_look_forward(side, ms, expected):
    market = open_wide(side, False)
    market.advance(ms)
    market.trade("1@4.50", CUSTOMER)
    market.nbbo(*NARROW)
    assert market.theoretical() == expected


def test_while_the_look_forward_runs_a_review_needs_a_price_or_a_wait(side):
    market = open_wide(side, False)
    market.offer("1@4.50")
    market.take("1@4.50", **CUSTOMER | SWEEP)
    market.advance(9999)
    assert market.rulings([1])[0].why.detail.endswith("end in 1 ms. Give a theoretical_price")
    market.advance(1)
    assert market.theoretical() == "4.00"
