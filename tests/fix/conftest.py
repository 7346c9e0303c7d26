import pytest

from tests.support.session import Initiator


@pytest.fixture
def client():
    """Logged on with HeartBtInt 30. Each side's next number is 2."""
    initiator = Initiator()
    assert [answer[35] for answer in initiator.log_on()] == ["A"]
    return initiator
