from itertools import product
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mrxsim.exchange.complex.leg_markets import LegMarkets
from mrxsim.exchange.complex.leg_prices import LegPrices, Needs
from mrxsim.exchange.complex.split import split
from mrxsim.exchange.complex.strategy import Strategy
from mrxsim.exchange.prices import BUY, CENT, SELL, dollars
from tests.support.complex_market import (
    C95,
    C100,
    C105,
    CUSTOMER,
    STOCK,
    TWO_CALLS,
    ComplexDriver,
    legs_of,
)


def test_a_trade_at_the_derived_price_need_not_yield_to_the_legs(market):
    market.offer("5@3.70", "S")
    outcome = market.bid("5@3.70")
    assert outcome.leg_trades == [(C95, "S", 5, "6.20"), (C100, "S", 5, "2.50")]
    assert outcome.liquidity == {("complex-taker", "complex-maker")}


def test_nothing_trades_outside_the_derived_market_until_a_leg_moves(market):
    market.offer("5@8.81", "S", TWO_CALLS)
    assert market.bid("5@8.81", "B", TWO_CALLS).executions == []
    assert market.quote("CM1", "10@2.50", "10@2.61").leg_prices == ["6.20", "2.61"]


def test_a_resting_price_that_cannot_print_moves_to_the_nearest_that_can(market):
    market.offer("5@8.40", "S", TWO_CALLS)
    assert market.bid("1@8.49", legs=TWO_CALLS).executions == []
    assert market.bid("1@8.60", legs=TWO_CALLS).executions == [("S", 1, "8.50")]


@pytest.mark.parametrize(
    ("increments", "best"), [("penny-all", "8.79"), ("penny", "8.79"), ("standard", "8.75")]
)
def test_with_a_customer_in_the_derived_price_one_leg_improves_by_its_increment(
    make_market, increments, best
):
    market = make_market(xyz={"increments": increments}).quote_legs()
    market.sell("1@6.20", series=C95, **CUSTOMER)
    market.bid("5@8.80", "B", TWO_CALLS)
    assert market.offer("5@8.60", legs=TWO_CALLS).executions == [("B", 5, best)]


def test_legs_print_in_cents_whatever_the_increment(make_market):
    market = make_market(xyz={"increments": "standard"}).quote_legs()
    market.offer("5@3.57", "S")
    assert market.bid("5@3.57").executions == [("S", 5, "3.57")]


def test_with_no_leg_prices_in_whole_cents_there_is_no_trade(empty):
    legs = {C95: 2, C100: 3}
    empty.quote("CM1", "1@6.00", "1@6.01", C95)
    empty.quote("CM1", "1@2.50", "1@2.51")
    # 2 x 6.00 + 3 x 2.50 = 19.50, and then come 19.52, 19.53 and 19.55.
    empty.offer("5@19.51", "S", legs)
    assert empty.bid("1@19.51", legs=legs).executions == []
    assert empty.bid("1@19.55", legs=legs).leg_prices == ["6.01", "2.50"]


@pytest.mark.parametrize(("protected", "net"), [(None, "3.80"), (True, "3.70")])
def test_the_away_markets_bound_the_legs_too(empty, protected, net):
    empty.away("10@6.00", "10@6.20", C95)
    empty.away("10@2.50", "10@2.60")
    empty.bid("5@3.90", "B")
    assert empty.offer("5@3.50", protected=protected).executions == [("B", 5, net)]


def test_no_leg_prints_below_a_cent():
    market = ComplexDriver()
    market.sell("1@0.01", series=C95)
    market.offer("5@0.01", "S")
    assert market.bid("5@0.01").executions == []
    assert market.offer("5@0").leg_prices == ["0.01", "0.01"]


LEGS = st.tuples(st.integers(-9, 9).filter(bool), st.integers(1, 20), st.integers(0, 40))


@settings(max_examples=150, deadline=None)
@given(st.lists(LEGS, min_size=1, max_size=10), st.data())
def test_split_finds_prices_whenever_there_are_any(legs, data):
    weights, ranges = [w for w, _, _ in legs], [(low, low + width) for _, low, width in legs]
    sums = {0}
    for weight, (low, high) in zip(weights, ranges, strict=True):
        sums = {total + weight * price for total in sums for price in range(low, high + 1)}
    least, most = min(sums), max(sums)
    # The gaps are near the ends.
    for total in (
        *range(least - 1, least + 12),
        data.draw(st.integers(least, most)),
        *range(most - 11, most + 2),
    ):
        prices = split(weights, ranges, total)
        assert (prices is not None) == (total in sums)
        if prices is not None:
            assert sum(w * p for w, p in zip(weights, prices, strict=True)) == total
            assert all(low <= p <= high for p, (low, high) in zip(prices, ranges, strict=True))


def random_legs(random, market, names, tick):
    """For each series, by side: its price in cents, and whether a customer is there."""
    books = []
    for name in names:
        bid = tick * random.randint(10, 20)
        sides = {BUY: bid, SELL: bid + tick * random.randint(1, 7 if tick == 1 else 2)}
        books.append({side: (price, random.random() < 0.3) for side, price in sides.items()})
        for side, (price, customer) in books[-1].items():
            market.order(side, f"1@{dollars(price * CENT)}", series=name, **CUSTOMER if customer else {})
    return books


def allowed(books, weights, prices, tick):
    """Section 14(c)(2), word for word."""
    for side in (BUY, SELL):
        ways = [side if weight > 0 else -side for weight in weights]
        tops = [book[way] for book, way in zip(books, ways, strict=True)]
        gains = [way * (price - top[0]) for way, price, top in zip(ways, prices, tops, strict=True)]
        if any(customer for _, customer in tops) and max(gains) < (tick if len(books) > 1 else 1):
            return False
    return True


def every_choice(books, weights, tick):
    ranges = [range(book[BUY][0], book[SELL][0] + 1) for book in books]
    for prices in product(*ranges):
        if allowed(books, weights, prices, tick):
            yield sum(w * p for w, p in zip(weights, prices, strict=True)) * CENT, [p * CENT for p in prices]


@pytest.mark.parametrize("seed", range(40))
def test_leg_prices_agree_with_trying_every_price(seed):
    random, tick = Random(seed), 1 + seed % 2 * 4
    market = ComplexDriver(xyz={"increments": "penny-all" if tick == 1 else "standard"})
    names = [C95, C100, C105][: random.randint(2, 3)]
    weights = [random.randint(1, 3), *(random.choice([-3, -2, -1, 1, 2, 3]) for _ in names[1:])]
    books = random_legs(random, market, names, tick)
    valid = {}
    for net, prices in every_choice(books, weights, tick):
        valid.setdefault(net, []).append(prices)
    strategy = Strategy(market.floor, legs_of(dict(zip(names, weights, strict=True))))
    found = LegPrices(LegMarkets(market.floor, strategy), Needs())
    for net in range(min(valid, default=0) - 9 * CENT, max(valid, default=0) + 9 * CENT, CENT):
        assert found.at(net) in valid.get(net, [None])
        for side in (BUY, SELL):
            reached = [side * n for n in valid if 0 <= side * (n - net) <= 3 * CENT]
            nearest = found.nearest(side, net, net + side * 3 * CENT)
            assert (nearest and side * nearest[0]) == min(reached, default=None)


@pytest.mark.parametrize("seed", range(30))
def test_prices_with_stock_agree_with_trying_every_price(seed):
    random, market, tick = Random(seed), ComplexDriver(), CENT // 100
    names = [C95, C100][: random.randint(1, 2)]
    weights, shares = [random.choice([-2, -1, 1, 3]) for _ in names], random.choice([47, 100, 200, 350])
    books = random_legs(random, market, names, 1)
    stock = range(10_000 * CENT, 10_000 * CENT + random.choice([1, 3, 30]) * tick, tick)
    market.stock(dollars(stock[0]), dollars(stock[-1]))
    valid = {}
    for (net, prices), price in product(every_choice(books, weights, 1), stock):
        valid.setdefault(net + shares * price // 100, []).append([price, *prices])
    strategy = Strategy(market.floor, legs_of({STOCK: shares} | dict(zip(names, weights, strict=True))))
    found = LegPrices(LegMarkets(market.floor, strategy), Needs())
    for near, side in product(random.choices([0, *valid], k=20), (BUY, SELL)):
        start = near // tick * tick + random.choice([0, 1, -1, 55]) * tick
        assert found.at(start) in valid.get(start, [None])
        reached = [side * net for net in valid if 0 <= side * (net - start) <= 2 * CENT]
        nearest = found.nearest(side, start, start + side * 2 * CENT)
        assert (nearest and side * nearest[0]) == min(reached, default=None)
        assert nearest is None or nearest[1] in valid[nearest[0]]
