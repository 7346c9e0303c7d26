"""A real engine recovers from each fault by itself, and its application gets each fill once."""

from multiprocessing import get_context

import httpx
import pytest

from tests.quickfix.engine import Engine
from tests.support.process import venue_process
from tests.support.venues import CALL, VENUE_FILE
from tests.support.wire import SERIES, utc_now


@pytest.fixture(scope="module")
def trading(dictionary):
    with venue_process("--config", VENUE_FILE) as venue, Engine(ctx=get_context("spawn")) as engine:
        client = engine.Client("127.0.0.1", venue.fix_port, dictionary, ["ORD1"])
        client.start()
        bid = {11: "B", **SERIES, 54: 1, 38: 100, 40: 2, 44: "1.00", 77: "O", 204: 1, 60: utc_now()}
        client.request("ORD1", "D", bid)
        with httpx.Client(base_url=f"http://127.0.0.1:{venue.http_port}/api/v1", trust_env=False) as api:
            yield client, api


@pytest.mark.parametrize(
    "fault",
    [
        {"kind": "skip", "count": 7},
        {"kind": "resend-request", "count": 100},
        {"kind": "duplicate"},
        {"kind": "garble"},
        {"kind": "delay", "ms": 10, "jitter_ms": 20, "count": 2},
        {"kind": "silence", "ms": 50},
        {"kind": "disconnect"},
        {"kind": "logout"},
    ],
    ids=lambda fault: fault["kind"],
)
def test_each_fill_arrives_once_and_in_order(trading, fault):
    client, api = trading
    api.post("/sessions/ORD1/faults", json=fault).raise_for_status()
    # The last fill shows that nothing came twice. A TestRequest could be gap filled in the recovery.
    for sizes in ([1, 2], [3]):
        for size in sizes:
            order = {"series": CALL, "side": "sell", "size": size, "price": "1.00"}
            api.post("/house/orders", json=order).raise_for_status()
        assert [int(client.receive("ORD1")[32]) for _ in sizes] == sizes
    assert client.rejects() == []
