import pytest

from tests.support.auction_market import AuctionDriver, MirroredAuctionDriver


@pytest.fixture(params=[AuctionDriver, MirroredAuctionDriver], ids=["as-written", "mirrored"])
def make_market(request):
    return request.param


@pytest.fixture
def market(make_market):
    """The away market is 1.00 to 1.20, and the book is empty."""
    market = make_market()
    market.away("10@1.00", "10@1.20")
    return market
