import pytest

from tests.support.complex_market import BUY_WRITE, C100, CUSTOMER, IOC, P100, STOCK, ComplexDriver


def test_the_stock_counts_by_the_hundred_shares_and_never_legs_in(market):
    market.stock()
    assert market.bid("3@97.60", "B", BUY_WRITE).executions == []
    assert market.offer("3@97.60", legs=BUY_WRITE).leg_trades == [
        (STOCK, "B", 300, "100.10"),
        (C100, "B", 3, "2.50"),
    ]


def test_a_net_price_with_stock_has_four_decimals(market):
    market.stock()
    assert market.bid("1@97.45005", legs=BUY_WRITE).refused == "minimum-increment"
    market.bid("1@97.4501", "B", BUY_WRITE)
    assert market.offer("1@97.45", legs=BUY_WRITE).executions == [("B", 1, "97.4501")]


def test_a_resting_price_moves_by_less_than_a_cent_if_that_lets_it_print(market):
    market.stock("100.00", "100.00")
    market.offer("1@97.445", "S", BUY_WRITE)
    assert market.bid("1@97.45", legs=BUY_WRITE, **IOC).leg_prices == ["100.00", "2.55"]


def test_the_options_trade_only_when_the_broker_can_trade_the_stock(market):
    market.offer("1@97.45", "S", BUY_WRITE)
    assert market.bid("1@97.45", "B", BUY_WRITE).executions == []
    assert market.stock(tradable=False).executions == []
    assert market.stock().executions == [("B", 1, "97.45")]


def test_the_configured_price_is_the_stocks_first_market():
    market = ComplexDriver(xyz={"price": "101.00"})
    market.offer("1@98.00", "S", BUY_WRITE)
    assert market.bid("1@98.00", legs=BUY_WRITE).leg_prices == ["101.00", "3.00"]


def test_a_stock_option_orders_option_betters_a_customer_by_a_cent(make_market):
    market = make_market(xyz={"increments": "standard"}).quote_legs()
    market.stock()
    market.buy("1@2.50", **CUSTOMER)
    market.bid("1@97.60", "B", BUY_WRITE)
    assert market.offer("1@97.50", legs=BUY_WRITE).leg_prices == ["100.10", "2.51"]


def test_a_stock_complex_order_needs_one_option_to_improve(market):
    conversion = BUY_WRITE | {P100: 1}
    market.stock()
    market.buy("1@2.50", **CUSTOMER)
    market.bid("1@100.70", "B", conversion)  # 100.10 - 2.50 + 3.10
    assert market.offer("1@100.50", legs=conversion).executions == [("B", 1, "100.69")]


@pytest.mark.parametrize(
    ("test", "short", "price"),
    [(True, "short", "99.9001"), (True, "exempt", "99.90"), (True, "", "99.90"), (False, "short", "99.90")],
)
def test_under_the_short_sale_test_a_short_sale_is_above_the_bid(test, short, price):
    market = ComplexDriver().quote_legs()
    market.stock(short_sale_test=test)
    market.offer("1@97.30", "S", BUY_WRITE, short=short)
    assert market.bid("1@97.40", legs=BUY_WRITE).leg_prices == [price, "2.60"]


def test_an_order_behind_a_short_sale_that_cannot_trade_does():
    market = ComplexDriver().quote_legs()
    market.stock("100.00", "100.00", short_sale_test=True)
    market.offer("1@97.45", "short", BUY_WRITE, short="short")
    market.offer("1@97.45", "long", BUY_WRITE)
    assert market.bid("2@97.45", legs=BUY_WRITE).executions == [("long", 1, "97.45")]
