"""Options 3, Section 15(a)(3)(B): Automated Quotation Adjustments."""

import pytest

from mrxsim.exchange import commands
from mrxsim.exchange.prices import DOLLAR
from tests.support.market import MarketDriver
from tests.support.mirror import on_both_sides
from tests.support.venues import CALL, NICKEL_CALL, PUT

OTHER_CALL = "XYZ271217C00105000"
market = on_both_sides()


def maker(purges=None, **thresholds):
    firm = {"badges": [{"id": "CM3", "window_ms": 5000, **thresholds}, {"id": "CM4"}]}
    if purges:
        firm["market_wide_quotes"] = {"purges": purges, "window_ms": 10_000}
    return {
        "firms": {"MMCC": firm},
        "underlyings": {"XYZ": {"competitive_market_makers": ["CM1", "CM3", "CM4"]}},
    }


def quote_all(market, size=500):
    for series in (CALL, OTHER_CALL, PUT, NICKEL_CALL):
        market.quote("CM3", f"{size}@1.00", f"{size}@1.10", series=series)
    return market


@pytest.fixture
def quoting(make_market):
    """A market in which CM3 has these thresholds over 5,000 ms, and quotes `size` a side everywhere."""
    return lambda size=500, **tables: quote_all(make_market(**maker(**tables)), size)


def sells(market, size, series=CALL):
    """CM3 sells. Gives the reasons for the purges that follow."""
    return _purges(market.buy(f"{size}@1.10", series=series), size)


def buys(market, size, series=CALL):
    return _purges(market.sell(f"{size}@1.00", series=series), size)


def _purges(outcome, size):
    assert outcome.fills == [("CM3", size)]
    return [code for _, _, code in outcome.purges]


def test_the_trade_completes_and_then_the_badges_quotes_in_the_class_are_purged(market):
    quote_all(market).quote("CM1", ask="7@1.20")
    assert sells(market, 60) == []
    sold = market.sell("41@1.00")
    assert (sold.fills, sold.purges) == ([("CM3", 41)], [("CM3", "XYZ", "volume-threshold")])
    assert (market.bids(), market.asks(), market.bids(PUT), market.asks(PUT)) == ([], ["7@1.20"], [], [])
    assert market.asks(NICKEL_CALL) == ["500@1.10"]


def test_volume_counts_every_contract_in_the_class_and_trips_only_when_exceeded(quoting):
    market = quoting(volume=100)
    assert sells(market, 60) + buys(market, 40, PUT) + sells(market, 100, NICKEL_CALL) == []
    assert buys(market, 1, OTHER_CALL) == ["volume-threshold"]


def test_a_quote_trades_its_whole_size_whatever_the_threshold(quoting):
    assert sells(quoting(volume=10), 500) == ["volume-threshold"]


def test_delta_adds_calls_bought_to_puts_sold(quoting):
    market = quoting(delta=70)
    assert buys(market, 40) + sells(market, 30, PUT) == []
    assert sells(market, 1, PUT) == ["delta-threshold"]


@pytest.mark.parametrize("offset", [lambda m: sells(m, 20, OTHER_CALL), lambda m: buys(m, 20, PUT)])
def test_delta_is_offset_by_calls_sold_and_puts_bought(quoting, offset):
    market = quoting(delta=70)
    assert buys(market, 70) + offset(market) + buys(market, 20) == []
    assert buys(market, 1) == ["delta-threshold"]


def test_vega_is_contracts_bought_less_contracts_sold(quoting):
    market = quoting(vega=90)
    assert buys(market, 50) + buys(market, 40, PUT) + sells(market, 20, PUT) + buys(market, 20) == []
    assert buys(market, 1, PUT) == ["vega-threshold"]


def test_offsets_are_netted_over_the_whole_period_that_ends_with_the_trade(quoting):
    market = quoting(delta=70, vega=70)
    assert sells(market, 60) + buys(market, 130) == []


def test_percentages_add_up_across_series(quoting):
    market = quoting(100, percentage=150)
    assert sells(market, 60) + sells(market, 40) + sells(market, 50, OTHER_CALL) == []
    assert sells(market, 1, OTHER_CALL) == ["percentage-threshold"]


def test_long_offsets_short_among_calls_and_among_puts_but_not_between_them(quoting):
    market = quoting(100, percentage=80)
    # Calls: |50 - 80| is 30. Puts: |60 - 10| is 50.
    assert sells(market, 80) + buys(market, 50, OTHER_CALL) + sells(market, 10, PUT) == []
    assert buys(market, 60, PUT) == []
    assert buys(market, 1, PUT) == ["percentage-threshold"]


@pytest.mark.parametrize(("size", "purges"), [(30, []), (31, ["percentage-threshold"])])
def test_a_series_percentage_is_of_the_size_available_plus_what_executed_before(quoting, size, purges):
    market = quoting(100, percentage=50)
    sells(market, 40)
    quote_all(market, 100)
    assert sells(market, size) == purges  # (40 + 30) / (100 + 40) is 50%


def test_a_percentage_is_not_rounded(quoting):
    assert sells(quoting(1000, percentage=50), 501) == ["percentage-threshold"]


@pytest.mark.parametrize("threshold", ["percentage", "volume", "delta", "vega"])
@pytest.mark.parametrize(("ms", "trips"), [(4999, True), (5000, False)])
def test_the_period_rolls_and_an_execution_a_whole_period_old_is_out(quoting, threshold, ms, trips):
    market = quoting(100, **{threshold: 50})
    sells(market, 30)
    market.advance(3000)
    sells(market, 20, OTHER_CALL)
    market.advance(ms - 3000)
    assert sells(market, 1, OTHER_CALL) == [f"{threshold}-threshold"] * trips


def test_a_quote_that_takes_counts_and_finishes_before_the_purge(quoting):
    market = quoting(volume=10)
    market.sell("11@1.04")
    market.sell("5@1.05")
    quoted = market.quote("CM3", "20@1.05", "20@1.10")
    assert (quoted.prints, quoted.purges) == (["11@1.04", "5@1.05"], [("CM3", "XYZ", "volume-threshold")])
    assert (market.bids(), market.asks()) == ([], [])


def test_a_market_makers_orders_are_neither_counted_nor_purged(quoting):
    market = quoting(volume=10)
    market.sell("50@1.05", firm="MMCC", capacity="market-maker", badge="CM3", series=PUT)
    assert market.buy("20@1.05", series=PUT).purges == []
    assert sells(market, 11) == ["volume-threshold"]
    assert market.asks(PUT) == ["30@1.05"]


def test_the_purge_comes_before_a_stop_that_the_same_trade_elects(quoting):
    market = quoting(volume=10)
    market.sell("5@1.15")
    market.buy("5", stop="1.10")
    assert market.buy("11@1.10").prints == ["11@1.10", "5@1.15"]


# Re-entry and reset


def test_after_a_purge_the_class_needs_a_reentry_indicator_and_the_counts_start_afresh(quoting):
    market = quoting(volume=10)
    sells(market, 11)
    assert market.quote("CM3", ask="50@1.10", series=PUT).refused == "reentry-required"
    assert market.quote("CM3", ask="50@1.10", series=NICKEL_CALL).refused is None
    assert market.quote("CM3", ask="50@1.10", series=PUT, reentry=True).refused is None
    assert market.quote("CM3", ask="50@1.10").refused is None
    assert (sells(market, 10), sells(market, 1)) == ([], ["volume-threshold"])


def test_neither_time_nor_a_quote_cancel_stands_for_the_reentry_indicator(quoting):
    market = quoting(volume=10)
    sells(market, 11)
    market.advance(60_000)
    market.pull("CM3")
    assert market.quote("CM3", ask="50@1.10").refused == "reentry-required"


@pytest.mark.parametrize(
    ("targets", "resets"),
    [([("XYZ", "")], True), ([], True), ([("XYZ", CALL)], False), ([("NKL", "")], False)],
)
def test_a_market_maker_that_pulls_the_whole_class_resets_its_counts(quoting, targets, resets):
    market = quoting(volume=10)
    sells(market, 10)
    market.pull("CM3", *targets)
    market.quote("CM3", ask="50@1.10", reentry=True)
    assert sells(market, 1) == ([] if resets else ["volume-threshold"])


# The market-wide parameter


def purge_once(market):
    market.quote("CM3", ask="50@1.10", reentry=True)
    return market.buy("11@1.10")


@pytest.mark.parametrize(("ms", "trips"), [(9999, True), (10_000, False)])
def test_too_many_purges_in_the_period_remove_the_firms_quotes_in_every_class(quoting, ms, trips):
    market = quoting(volume=10, purges=2)
    market.quote("CM4", ask="5@1.20", series=PUT)
    purge_once(market)
    market.advance(ms)
    assert purge_once(market).purges == [("CM3", "XYZ", "volume-threshold")]
    everywhere = [("CM4", "XYZ", "market-wide-purge"), ("CM3", "NKL", "market-wide-purge")]
    assert purge_once(market).purges[1:] == everywhere * trips
    assert market.asks(PUT) + market.asks(NICKEL_CALL) == ([] if trips else ["5@1.20", "500@1.10"])


def test_only_the_exchange_can_end_a_market_wide_purge(quoting):
    market = quoting(volume=10, purges=1)
    sells(market, 11, NICKEL_CALL)
    sells(market, 11)
    market.advance(60_000)
    assert market.quote("CM3", ask="5@1.10", reentry=True).refused == "market-wide-purge"
    assert market.quote("CM4", ask="5@1.10").refused == "market-wide-purge"
    market.reenable("MMCC")
    assert market.quote("CM3", ask="5@1.10").refused == "reentry-required"
    assert market.quote("CM3", ask="5@1.10", reentry=True).refused is None


def test_a_market_wide_purge_comes_before_a_stop_that_the_same_trade_elects(quoting):
    """Paragraph (vi) removes the quotes "when" the count of removals exceeds the parameter."""
    market = quoting(volume=10, purges=1)
    sells(market, 11, NICKEL_CALL)
    market.quote("CM4", ask="5@1.12")
    market.sell("5@1.15")
    market.buy("5", stop="1.10")
    assert market.buy("11@1.10").prints == ["11@1.10", "5@1.15"]


def test_a_mass_quote_that_sets_off_a_market_wide_purge_is_told_of_every_class_that_it_quoted():
    """Paragraph (ii) sends a Purge Notification Message "for all affected series"."""
    market = MarketDriver(**maker(volume=10, purges=1))
    purge_once(market)
    market.sell("11@1.00")
    entries = tuple(commands.QuoteEntry(series[:3], series, DOLLAR, 20) for series in (CALL, NICKEL_CALL))
    quoted = market.apply(commands.EnterQuotes("", "QCM3", "MMCC", "CM3", "Q", entries, reentry=True))
    assert (quoted.refused, market.bids(NICKEL_CALL)) == (None, [])
    assert ("CM3", "NKL", "market-wide-purge") in quoted.purges
