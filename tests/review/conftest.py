import pytest

from tests.support.review import SIDES, Reviewer


@pytest.fixture(params=SIDES.values(), ids=SIDES)
def side(request):
    return request.param


@pytest.fixture
def market(side):
    return Reviewer(side)
