"""A real QuickFIX initiator: the manual's example client, with the dictionary that the venue prints."""

from importlib.util import find_spec
from multiprocessing import get_context

import pytest

from tests.quickfix.engine import Engine
from tests.support.process import run_mrxsim, venue_process
from tests.support.venues import VENUE_FILE, venue_config


@pytest.fixture(scope="session")
def dictionary(tmp_path_factory):
    if find_spec("_quickfix") is None:
        pytest.skip("quickfix-ssl is not installed; it has a wheel only for Python 3.11 on Linux")
    printed = run_mrxsim("dictionary")
    assert printed.returncode == 0, printed.stderr
    path = tmp_path_factory.mktemp("quickfix") / "MRX.xml"
    path.write_text(printed.stdout)
    return path


@pytest.fixture(scope="module")
def logged_on(dictionary):
    comp_ids = [session.comp_id for session in venue_config().sessions]
    with venue_process("--config", VENUE_FILE) as venue, Engine(ctx=get_context("spawn")) as engine:
        client = engine.Client("127.0.0.1", venue.fix_port, dictionary, comp_ids)
        client.start()
        yield client, comp_ids


@pytest.fixture
def client(logged_on):
    """Every session of tests/venue.toml. A Reject in either direction fails the test.

    Logging on is slow, so a module's tests share one venue. Each leaves the books as it found them,
    except for quotes, which are pulled here.
    """
    client, comp_ids = logged_on
    yield client
    for session in venue_config().sessions:
        if session.role == "quote":
            client.request(session.comp_id, "Z", {117: "CLEAR", 298: 4})
    for comp_id in comp_ids:
        client.drain(comp_id)
    assert client.rejects() == []
