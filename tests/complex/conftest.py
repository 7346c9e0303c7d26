from functools import partial

import pytest

from mrxsim.exchange.prices import BUY, SELL
from tests.support.complex_market import ComplexDriver


@pytest.fixture(params=[BUY, SELL], ids=["as-written", "mirrored"])
def make_market(request):
    return partial(ComplexDriver, request.param)


@pytest.fixture
def empty(make_market):
    return make_market()


@pytest.fixture
def market(empty):
    """CM1 quotes 10 a side in each series, at the prices of MARKETS."""
    return empty.quote_legs()
