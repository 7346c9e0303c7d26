from datetime import datetime

import pytest

from mrxsim import limits
from mrxsim.exchange import events
from tests.support.opening import go_to
from tests.support.review import CUSTOMER, MINUTE_MS, Reviewer


def traded_at(moment, **tables):
    market = Reviewer(clock={"start": datetime.fromisoformat(moment)}, **tables)
    market.trade("1@3.50")
    return market


@pytest.mark.parametrize(
    ("erring", "contra", "minutes"),
    [(CUSTOMER, None, 30), (None, CUSTOMER, 15), ({"capacity": "professional"}, None, 15)],
)
def test_a_customer_has_30_minutes_and_anyone_else_15(market, erring, contra, minutes):
    market.trade("1@3.50", erring, contra)
    market.advance(minutes * MINUTE_MS)
    assert market.review(1, "3.50") == "stands"
    market.advance(1)
    assert market.review(1, "3.50") == "request-late"


NEXT_MORNINGS = [
    ("2027-01-04T10:00", "2027-01-05T08:30"),
    ("2027-01-15T15:59", "2027-01-19T08:30"),  # a weekend, and Martin Luther King Day
    ("2027-03-12T10:00", "2027-03-15T08:30"),  # the clocks go forward
]


@pytest.mark.parametrize(("made", "deadline"), [*NEXT_MORNINGS, ("2027-12-17T10:00", "2027-12-17T16:45")])
def test_a_catastrophic_error_has_until_0830_or_on_expiry_45_minutes_after_the_close(made, deadline):
    market = traded_at(made)
    go_to(market, deadline)
    assert market.review(1, "3.50", "catastrophic") == "stands"
    market.advance(1)
    assert market.review(1, "3.50", "catastrophic") == "request-late"


@pytest.mark.parametrize(("made", "deadline"), NEXT_MORNINGS)
def test_an_agreement_must_come_before_0830_on_the_next_trading_day(made, deadline):
    market = traded_at(made)
    go_to(market, deadline.replace("08:30", "08:29:59.999"))
    assert market.agree(1, "3.00") == "adjusted"
    market.advance(1)
    assert [market.agree(1, "3.10"), market.agree(1)] == ["request-late"] * 2


def test_an_adjusted_trade_changes_again_only_by_agreement(market):
    market.trade("1@4.50")
    assert market.review(1, "3.50") == market.mirrored("3.80")
    assert [market.review(1, "3.50", kind) for kind in ("obvious", "catastrophic")] == ["trade-settled"] * 2
    assert market.agree(1, market.mirrored("3.80")) == "trade-settled"
    assert [market.agree(1, "3.333"), market.agree(1)] == ["adjusted", "nullified"]


def test_a_nullified_or_unknown_trade_cannot_be_changed(market):
    market.agree(market.trade("1@3.50"))
    for trade, code in ((1, "trade-settled"), (2, "unknown-trade")):
        assert [market.agree(trade), market.agree(trade, "3.00"), market.review(trade, "1")] == [code] * 3


def test_a_trades_history_is_bounded(market):
    market.trade("1@3.50")
    assert {market.review(1, "3.50") for _ in range(limits.TRADE_HISTORY)} == {"stands"}
    assert market.review(1, "3.50") == "over-limit"


def test_busted_size_does_not_return_to_the_book_and_stays_filled():
    market = Reviewer()
    market.offer("10@3.50")
    market.take("4@3.50")
    market.agree(1)
    assert market.asks() == ["6@3.50"]
    (trade,) = market.take("10@3.50").of(events.Trade)
    assert (trade.size, trade.sell.filled, trade.sell.remaining) == (6, 10, 0)


@pytest.mark.parametrize("state", ["limit-state", "straddle-state"])
def test_a_trade_in_a_limit_or_straddle_state_has_no_review_but_may_be_busted(market, state):
    before = market.trade("1@4.50")
    market.set_underlying(state)
    during = market.trade("1@4.50")
    assert market.review(before, "3.50") == market.mirrored("3.80")
    market.set_underlying("open")
    assert [market.review(during, "3.50", k) for k in ("obvious", "catastrophic")] == ["not-reviewable"] * 2
    assert market.agree(during) == "nullified"


def elect(market, **terms):
    """Trade 1 at 3.50 elects a stop at 3.40, which makes trade 2 at 3.60."""
    market.offer("1@3.60")
    market.take("1@3.60", "STOP", stop=market.mirrored("3.40"), **terms)
    market.offer("1@3.50")
    assert len(market.take("1@3.50").prints) == 2


@pytest.mark.parametrize("kind", ["obvious", "catastrophic"])
def test_the_trade_of_a_stop_falls_with_the_trade_that_elected_it(market, kind):
    elect(market)
    assert market.review(2, "3.50", kind) == "stands"
    market.agree(1)
    (ruling,) = market.rulings([2], kind=kind)
    assert (ruling.outcome, ruling.why.code) == ("nullified", "stop-elected-in-error")


@pytest.mark.parametrize(("price", "outcome"), [("3.40", "stands"), ("3.39", "nullified")])
def test_it_stands_if_the_adjusted_price_would_have_elected_it_too(market, price, outcome):
    elect(market)
    market.agree(1, market.mirrored(price))
    assert market.review(2, "3.50") == outcome


@pytest.mark.parametrize(("terms", "minutes"), [({}, 15), (CUSTOMER, 30)])
@pytest.mark.parametrize(("late_ms", "outcome"), [(0, "nullified"), (1, "request-late")])
def test_its_time_runs_from_the_bust(market, terms, minutes, late_ms, outcome):
    elect(market, **terms)
    market.advance(60 * MINUTE_MS)
    market.agree(1)
    market.advance(minutes * MINUTE_MS + late_ms)
    assert market.review(2, "3.50") == outcome


def test_after_that_time_it_can_still_be_a_catastrophic_error(market):
    elect(market)
    market.agree(1)
    market.advance(60 * MINUTE_MS)
    assert market.review(2, market.mirrored("2.50"), "catastrophic") == market.mirrored("3.50")


def test_a_stop_that_was_replaced_by_a_limit_order_does_not_fall(market):
    market.take("1@3.00", "STOP", stop=market.mirrored("3.40"))
    market.trade("1@3.50")
    market.agree(1)
    market.offer("1@3.60")
    assert market.replace("STOP", market.mirrored("1@3.60"), stop_price=None).prints
    assert market.review(2, "3.50") == "stands"
