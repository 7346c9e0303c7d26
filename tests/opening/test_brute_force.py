"""The opening against a search of every price, written from the rule's words. Prices are in cents."""

from hypothesis import given, settings
from hypothesis import strategies as st

from mrxsim.exchange import events
from mrxsim.exchange.prices import BUY, CENT, SELL
from tests.support.market import MarketDriver
from tests.support.opening import PRE_OPEN, TO_FORCED_MS, executed, set_previous_close, start
from tests.support.venues import CALL

# Across 3.00, where the increment changes. The search goes well beyond any Opening Quote Range.
GRID = [*range(260, 300), *range(300, 400, 5)]
PRICES = st.sampled_from([290, 294, 295, 296, 297, 298, 299, 300, 305, 310, 315, 325])
SIZES = st.sampled_from([1, 2, 3, 5, 5, 10])
MARKETS = st.lists(PRICES, min_size=2, max_size=2, unique=True).map(sorted)
ORDERS = st.lists(st.tuples(st.sampled_from([BUY, SELL]), SIZES, PRICES | PRICES | st.none()), max_size=7)
QUOTES = st.lists(st.tuples(SIZES, MARKETS), min_size=1, max_size=3)
RANGE_AMOUNT = 10
EXAMPLES = settings(max_examples=300, deadline=None, derandomize=True)


def text(size, cents):
    return f"{size}@{cents / 100:.2f}" if cents else str(size)


def willing(interest, side, price):
    return sum(n for s, n, limit in interest if s == side and (limit is None or side * limit >= side * price))


def potential_prices(interest):
    """Paragraph (g): the prices whose mid-point is the Potential Opening Price."""
    sizes = {price: (willing(interest, BUY, price), willing(interest, SELL, price)) for price in GRID}
    most = max(min(pair) for pair in sizes.values())
    best = [price for price in GRID if most and min(sizes[price]) == most]
    clean = [price for price in best if sizes[price] == (most, most)]
    if clean or not best:
        return clean
    buying, selling = sizes[best[0]][0], sizes[best[-1]][1]
    lowest_bid = [price for price in best if sizes[price][0] > most][-1:]
    highest_offer = [price for price in best if sizes[price][1] > most][:1]
    return (lowest_bid if buying >= selling else []) + (highest_offer if selling >= buying else [])


def opening_quote_range(markets, away):
    """Paragraph (i)."""
    everyone = [*markets, away] if away else markets
    bid, offer = max(b for b, _ in everyone), min(o for _, o in everyone)
    if not any(b >= offer or o <= bid for b, o in markets):
        return bid - RANGE_AMOUNT, offer + RANGE_AMOUNT
    return away or (min(b for b, _ in markets), max(o for _, o in markets))


def opens_at_once_within(markets, away):
    """Paragraph (h)."""
    bid, offer = max(b for b, _ in markets), min(o for _, o in markets)
    if away:
        return away if bid > offer else (max(bid, away[0]), min(offer, away[1]))
    return (bid, offer) if offer - bid <= (14 if bid <= 300 else 20) else (1, 0)


def restricted(prices, low, high):
    allowed = [price for price in GRID if low <= price <= high]
    return [min(max(price, allowed[0]), allowed[-1]) for price in prices]


def opening_price(interest, markets, away, close):
    prices = potential_prices(interest)
    if not prices:
        return None
    if away:
        prices = restricted(prices, *away)  # (g)(3), as nothing here may route
    low, high = opens_at_once_within(markets, away)
    if not any(low <= price <= high for price in prices):
        low, high = opening_quote_range(markets, away)
    prices = restricted(prices, low, high)
    middle = (prices[0] + prices[-1]) / 2
    down, up = max(p for p in GRID if p <= middle), min(p for p in GRID if p >= middle)
    return down if close and abs(close - down) < abs(close - up) else up


def enter(quotes, orders, **terms):
    market = MarketDriver(**PRE_OPEN)
    for badge, (size, (bid, offer)) in zip(("PM1", "CM1", "CM2"), quotes, strict=False):
        market.quote(badge, text(size, bid), text(size, offer))
    for number, (side, size, limit) in enumerate(orders):
        market.order(side, text(size, limit), str(number), **(terms if number % 3 else {}))
    return market


def run_opening(market):
    opening = start(market)
    if market.state() != "open":
        opening = market.advance(TO_FORCED_MS)
    assert market.state() == "open"
    return opening


@EXAMPLES
@given(QUOTES, ORDERS, st.none() | MARKETS, st.none() | PRICES)
def test_the_opening_price_and_size_are_those_of_a_search_of_every_price(quotes, orders, away, close):
    market = enter(quotes, orders)
    if away:
        market.away(text(5, away[0]), text(5, away[1]))
    if close:
        set_previous_close(market, f"{close / 100:.2f}")
    interest = orders + [(s, n, p) for n, pair in quotes for s, p in zip((BUY, SELL), pair, strict=True)]
    price = opening_price(interest, [pair for _, pair in quotes], away, close)
    size = min(willing(interest, BUY, price), willing(interest, SELL, price)) if price else 0

    trades = run_opening(market).of(events.Trade)

    assert sum(trade.size for trade in trades) == size
    assert {trade.price for trade in trades} == ({price * CENT} if size else set())


@EXAMPLES
@given(QUOTES, ORDERS, MARKETS, SIZES, SIZES)
def test_with_routing_no_limit_or_away_price_is_traded_through_and_nothing_stays_crossed(
    quotes, orders, away, near_size, far_size
):
    market = enter(quotes, orders, capacity="customer", routing="find")
    market.away(text(near_size, away[0]), text(near_size, away[1]))
    far = GRID[GRID.index(away[0]) - 1], GRID[GRID.index(away[1]) + 1]
    market.away(text(far_size, far[0]), text(far_size, far[1]), exchange="X")

    opening = run_opening(market)

    book = market.exchange.book(CALL)
    trades = [trade for trade in opening.of(events.Trade) if trade.buy.liquidity == "opening"]
    fills = [(fill, trade.price) for trade in trades for fill in (trade.buy, trade.sell)]
    for fill, price in fills + [(event.fill, event.price) for event in opening.of(events.Routed)]:
        terms = fill.terms
        assert terms.price is None or terms.side * terms.price >= terms.side * price
    assert len({trade.price for trade in trades}) <= 1
    for side in (BUY, SELL):
        left = book.away_best[side]
        assert left is None or all(side * trade.price >= side * left for trade in trades)
    bid, offer = book.national_best(BUY), book.national_best(SELL)
    assert bid is None or offer is None or bid < offer
    assert all(size <= orders[int(name)][1] for name, size in executed(opening).items() if name.isdigit())
