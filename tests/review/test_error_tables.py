from decimal import Decimal

import pytest

from mrxsim.exchange import events
from mrxsim.exchange.prices import BUY
from tests.support.review import CUSTOMER, Reviewer, verdict

CENT = Decimal("0.01")
# A price at each edge of each band, with its obvious, catastrophic and wide-quote amounts.
BANDS = [
    (Decimal(price), *map(Decimal, amounts.split()))
    for prices, amounts in [
        ("1.00 1.99", "0.25 0.50 0.75"),
        ("2.00 5.00", "0.40 1.00 1.25"),
        ("5.01 10.00", "0.50 1.50 1.50"),
        ("10.01 20.00", "0.80 2.00 2.50"),
        ("20.01 50.00", "1.00 2.50 3.00"),
        ("50.01 100.00", "1.50 3.00 4.50"),
        ("100.01 900.00", "2.00 4.00 6.00"),
    ]
    for price in prices.split()
]


@pytest.mark.parametrize(("fair", "amount"), [(band[0], band[1]) for band in BANDS], ids=str)
def test_an_obvious_error_starts_at_the_amount_of_its_band(market, side, fair, amount):
    penalty = Decimal("0.15" if fair < 3 else "0.30")
    assert market.review(market.trade_at(fair + side * (amount - CENT)), fair) == "stands"
    assert market.review(market.trade_at(fair + side * amount), fair) == str(fair + side * penalty)


@pytest.mark.parametrize(("fair", "amount"), [(band[0], band[2]) for band in BANDS], ids=str)
def test_a_catastrophic_error_is_adjusted_to_the_amount_of_its_band(market, side, fair, amount):
    short, exact, beyond = (
        market.trade_at(fair + side * (amount + step * CENT), 2000) for step in (-1, 0, 1)
    )
    rulings = market.rulings([short, exact, beyond], fair, "catastrophic")
    assert list(map(verdict, rulings)) == ["stands", "stands", str(fair + side * amount)]
    # At the threshold it is an error, but its price is the adjusted one already.
    assert ["becomes" in ruling.why.detail for ruling in rulings] == [False, True, True]


@pytest.mark.parametrize(("bid", "amount"), [(band[0], band[3]) for band in BANDS], ids=str)
@pytest.mark.parametrize("wide", [False, True])
def test_a_quote_is_wide_from_the_amount_of_its_bids_band(market, side, bid, amount, wide):
    offer = bid + amount - (0 if wide else CENT)
    market.away(f"1@{bid}", f"1@{bid + CENT}")
    market.away(f"1@{bid}", f"1@{offer}")
    trade = market.trade_at(offer if side == BUY else bid)
    assert market.review(trade) == ("wide-quote" if wide else "stands")


@pytest.mark.parametrize(("fair", "penalty"), [("2.99", "0.15"), ("3.00", "0.30")])
@pytest.mark.parametrize(
    ("size", "modifier"), [(1, 1), (50, 1), (51, 2), (250, 2), (251, "2.5"), (1000, "2.5"), (1001, 3)]
)
def test_the_adjustment_goes_by_price_and_size(market, side, fair, penalty, size, modifier):
    trade = market.trade_at(Decimal(fair) + side, size)
    assert Decimal(market.review(trade, fair)) == Decimal(fair) + side * Decimal(penalty) * Decimal(modifier)


def test_an_adjusted_price_is_not_rounded():
    market = Reviewer()
    assert market.review(market.trade("251@3.00"), "2.50") == "2.875"


@pytest.mark.parametrize(("off", "outcome"), [("0.59", "stands"), ("0.60", "stands"), ("0.61", None)])
def test_an_adjustment_that_does_not_help_the_side_that_erred_is_not_made(market, side, off, outcome):
    trade = market.trade_at(4 + side * Decimal(off), 51)
    assert market.review(trade, 4) == (outcome or str(4 + side * Decimal("0.60")))


def test_a_price_in_favour_of_the_side_that_asks_stands(market, side):
    assert market.review(market.trade_at(4 - side), 4) == "stands"


def test_the_ruling_gives_its_arithmetic():
    market = Reviewer()
    market.nbbo("2.40", "2.50")
    (ruling,) = market.rulings([market.trade("100@3.00")])
    for words in ("2.50, the NBO", "0.50 off", "threshold of 0.40", "2.50 + 0.15 x 2 = 2.80"):
        assert words in ruling.why.detail


@pytest.mark.parametrize("kind", ["obvious", "catastrophic"])
@pytest.mark.parametrize("capacity", ["customer", "professional", "broker-dealer", "firm"])
def test_only_a_customers_limit_nullifies_a_trade(market, side, kind, capacity):
    trade = market.trade_at(4 + side * 2, contra={"capacity": capacity})
    adjusted = str(4 + side * Decimal("0.30" if kind == "obvious" else "1.00"))
    assert market.review(trade, 4, kind) == ("nullified" if capacity == "customer" else adjusted)


def test_a_customer_who_erred_is_adjusted_with_the_size_modifier(market):
    trade = market.trade("51@4.50", CUSTOMER)
    assert market.review(trade, "3.50") == market.mirrored("4.10")


@pytest.mark.parametrize(("limit", "kept"), [("3.80", True), ("3.81", False), (None, True)])
def test_a_customer_is_adjusted_as_far_as_its_limit(market, side, limit, kept):
    market.nbbo("4.00", "4.60")
    market.take("1@4.50")
    market.order(-side, market.mirrored(f"1@{limit}") if limit else "1", **CUSTOMER)
    assert market.review(1, "3.50") == (market.mirrored("3.80") if kept else "nullified")


@pytest.mark.parametrize(
    ("auto_match", "outcome"), [("any", "2.65"), ("2.65", "2.65"), ("2.66", "nullified")]
)
def test_the_limit_of_a_contra_that_auto_matches_is_its_auto_match_price(auto_match, outcome):
    market = Reviewer()
    market.nbbo("2.60", "3.10")
    market.facilitation("50@3.00", capacity="firm", contra="customer", auto_match=auto_match)
    assert market.end().prints == ["50@3.00"]
    assert market.review(1, "2.50") == outcome


def customers_trades(market, count, last_after_ms=0, last=None, erring=None):
    trades = [market.trade("1@4.50", erring, CUSTOMER) for _ in range(count - 1)]
    market.advance(last_after_ms)
    return [*trades, market.trade("1@4.50", erring, CUSTOMER | (last or {}))]


@pytest.mark.parametrize(
    ("terms", "adjusted"),
    [
        ({"count": 200, "last_after_ms": 120_000}, True),
        ({"count": 200, "last_after_ms": 120_001}, False),
        ({"count": 199}, False),
        ({"count": 200, "last": {"firm": "MMPA"}}, False),
        ({"count": 200, "erring": CUSTOMER}, False),
    ],
    ids=["200", "too slow", "199", "two members", "customers on both sides"],
)
def test_200_customer_trades_of_one_member_within_two_minutes_are_adjusted(market, terms, adjusted):
    rulings = market.rulings(customers_trades(market, **terms), "3.50")
    assert set(map(verdict, rulings)) == {market.mirrored("3.80") if adjusted else "nullified"}


def test_many_trades_make_no_exception_for_a_catastrophic_error(market):
    rulings = market.rulings(customers_trades(market, 200), market.mirrored("3.00"), "catastrophic")
    assert set(map(verdict, rulings)) == {"nullified"}


def test_if_one_trade_of_several_is_refused_none_changes(market):
    first, second = market.trade("1@4.50"), market.trade("1@4.50")
    market.agree(second)
    (refusal,) = market.rulings([first, second], "3.50")
    assert isinstance(refusal, events.Declined) and refusal.why.detail.startswith("trade 2:")
    assert market.review(first, "3.50") == market.mirrored("3.80")
