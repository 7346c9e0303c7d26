"""Under any mix of faults a correct client learns the truth, and its history is held against it nowhere."""

import asyncio
from random import Random

import pytest

from mrxsim.server import faults
from tests.certify.api import api_client
from tests.certify.reference import Reference
from tests.support.api import get, post
from tests.support.venues import CALL

FAULTS = [
    faults.Fault("disconnect"),
    faults.Fault("logout"),
    faults.Fault("silence", ms=5),
    faults.Fault("silence"),
    faults.Fault("skip", count=2),
    faults.Fault("resend-request", count=3),
    faults.Fault("duplicate", count=2),
    faults.Fault("garble", count=2),
    faults.Fault("delay", ms=2, jitter_ms=3, count=3),
]


async def back_on(venue, client):
    session = venue.server.engine.ports["ORD1"].session
    async with asyncio.timeout(10):
        if session.state != "active":
            await faults.clear(venue.server, "ORD1")
            while session.state != "disconnected":
                await asyncio.sleep(0.001)
            await client.log_on()
        while session.state != "active":
            await asyncio.sleep(0.001)


@pytest.mark.parametrize("seed", range(3))
async def test_a_correct_client_recovers_every_fill(venue, seed):
    api, client, random = api_client(venue), Reference(venue, "ORD1"), Random(seed)
    await back_on(venue, client)
    client.send("D", client.wire.order_fields(1, "1000@1.00", {11: "A"}).items())
    question = {"order": "A", "value": "position", "series": None}
    assert await client.answer(question) == 0
    for size in range(1, 21):
        await faults.inject(venue.server, "ORD1", random.choice(FAULTS))
        await post(api, "/house/orders", {"series": CALL, "side": "sell", "size": size, "price": "1.00"})
        await back_on(venue, client)
    await faults.clear(venue.server, "ORD1")
    assert await client.answer(question) == 20 * 21 // 2
    report = await get(api, "/certification/report", session="ORD1")
    assert {case["id"]: case["reason"] for case in report["cases"] if case["status"] == "failed"} == {}
    assert report["habits"] == []
