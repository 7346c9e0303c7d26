import pytest

from tests.support.market import MarketDriver
from tests.support.mirror import MirroredDriver


@pytest.fixture(params=[MarketDriver, MirroredDriver], ids=["as-written", "mirrored"])
def make_market(request):
    """For a test that needs tables of its own: `make_market(settings={...})`."""
    return request.param
