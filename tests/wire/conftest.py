import pytest

from tests.support.api import api_client, get
from tests.support.venues import CALL


@pytest.fixture
def api(venue):
    return api_client(venue)


@pytest.fixture
async def firm(venue):
    return await venue.log_on("ORD1")


@pytest.fixture
async def other(venue):
    return await venue.log_on("ORD2")


@pytest.fixture
def book():
    """The displayed bids and offers of a series, each level as "10@1.00"."""

    async def read(venue, series=CALL):
        state = await get(api_client(venue), f"/series/{series}")
        return tuple([f"{row['size']}@{row['price']}" for row in state[side]] for side in ("bids", "asks"))

    return read
