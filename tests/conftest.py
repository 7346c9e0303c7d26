import pytest

from tests.support.market import MarketDriver
from tests.support.wire import LiveVenue


@pytest.fixture
def market():
    return MarketDriver()


@pytest.fixture
async def start_venue():
    """Starts venues, with the changes that `venue_config` takes. A fault in one fails the test."""
    venues = []

    async def start(**changes):
        venues.append(await LiveVenue.start(**changes))
        return venues[-1]

    yield start
    for venue in venues:
        await venue.stop()
        assert venue.server.pipeline.faults == []


@pytest.fixture
async def venue(start_venue):
    return await start_venue()
