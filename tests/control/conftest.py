import pytest

from tests.support.api import api_client


@pytest.fixture
def api(venue):
    return api_client(venue)
