"""Options 3, Section 3."""

import pytest

from mrxsim.exchange.prices import BUY, INCREMENTS, SELL, dollars, parse_price
from tests.support.market import MarketDriver

PRICES = {
    "penny": ("0.01 2.99 3.00 3.05 10.15", "0.005 2.995 3.01 3.04 10.16"),
    "penny-all": ("0.01 2.99 3.00 3.01 10.16", "0.005 2.995 3.005"),
    "standard": ("0.05 2.95 3.00 3.10 10.20", "0.01 2.99 3.01 3.05 10.15"),
}
ENTRIES = {
    "buy": lambda market, order: market.buy(order, time_in_force="ioc"),
    "sell": lambda market, order: market.sell(order, time_in_force="ioc"),
    "bid": lambda market, order: market.quote("CM1", bid=order),
    "offer": lambda market, order: market.quote("CM1", ask=order),
}


@pytest.mark.parametrize("category", PRICES)
@pytest.mark.parametrize("entry", ENTRIES)
def test_orders_and_quotes_must_be_on_the_increment_of_their_class(category, entry):
    market = MarketDriver(underlyings={"XYZ": {"increments": category}})
    valid, invalid = (prices.split() for prices in PRICES[category])
    answers = {price: ENTRIES[entry](market, f"1@{price}").refused for price in valid + invalid}
    assert answers == dict.fromkeys(valid) | dict.fromkeys(invalid, "minimum-increment")


@pytest.mark.parametrize("side", [BUY, SELL])
@pytest.mark.parametrize(
    ("price", "refused"),
    [("-0.01", "invalid-price"), ("0", "invalid-price"), ("99999.99", None), ("100000", "invalid-price")],
)
def test_a_limit_price_is_above_zero_and_at_most_99999_99(side, price, refused):
    market = MarketDriver(underlyings={"XYZ": {"increments": "penny-all"}})
    assert market.order(side, f"1@{price}").refused == refused


@pytest.mark.parametrize(
    ("category", "below", "above"),
    [("penny", "2.99", "3.05"), ("penny-all", "2.99", "3.01"), ("standard", "2.95", "3.10")],
)
def test_one_increment_from_3_00_is_the_next_valid_price(category, below, above):
    def inferior(price, side):
        return dollars(INCREMENTS[category].inferior(parse_price(price), side))

    assert (inferior("3.00", BUY), inferior("3.00", SELL)) == (below, above)
    assert (inferior(above, BUY), inferior(below, SELL)) == ("3.00", "3.00")
