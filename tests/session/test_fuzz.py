"""No bytes from one client stop the venue or harm another session."""

import asyncio
from contextlib import suppress
from random import Random

import pytest

from tests.support.api import api_client, get
from tests.support.mutation import fields_of, in_pieces, spoil_bytes, spoil_fields
from tests.support.session import picks
from tests.support.sockets import LOGON, until_closed, until_free

ROLES = {"ORD1": "order", "ORD4": "order", "QPM1": "quote", "DAT1": "data", "DRP1": "drop"}
ROUNDS, MESSAGES = 12, 30
# No mutation can name this class or this firm, so nothing may touch their orders.
BYSTANDERS = {
    "underlyings": {"SAFE": {"expiries": ["2027-12-17"], "strikes": [100]}},
    "firms": {"CALM": {}},
    "sessions": {"ORD2": {"firm": "CALM"}, "ORD3": {"firm": "CALM"}},
}


async def visit(venue, random, comp_id, round_number):
    """One connection. Returns the types of the answers, each of which a second codec has parsed."""
    client = await venue.connect(comp_id)
    stream = client.encode("A", LOGON | {141: "Y"})
    if random.random() < 0.1:
        stream = spoil_bytes(random, stream)
    for number in range(2, MESSAGES + 2):
        raw = spoil_fields(random, fields_of(random, ROLES[comp_id], comp_id, number, f"{round_number}-"))
        stream += (spoil_bytes(random, raw) if random.random() < 0.05 else b"") + raw
    pieces, vanishes = list(in_pieces(random, stream)), random.random() < 0.2
    answers = asyncio.ensure_future(until_closed(client))
    for piece in pieces:
        if not client.writer.is_closing():
            client.writer.write(piece)
        await asyncio.sleep(0)
    if vanishes or client.writer.is_closing():
        client.close()
    else:
        with suppress(OSError):  # the venue may have closed first
            client.writer.write_eof()
    answers = await answers
    assert all(answer[56] == comp_id for answer in answers)
    await until_free(venue, comp_id)
    return {answer[35] for answer in answers}


@pytest.mark.parametrize("seed", range(2))
async def test_spoilt_traffic_harms_nobody_else(start_venue, seed):
    venue, answered = await start_venue(**BYSTANDERS), set()
    bystander = await venue.log_on("ORD2")
    await bystander.buy(f"{ROUNDS}@1.00", {11: "RESTING", 55: "SAFE"})
    seller = await venue.log_on("ORD3")

    for number in range(ROUNDS):
        visits = [visit(venue, Random(f"{seed} {number} {name}"), name, number) for name in ROLES]
        answered.update(*await asyncio.gather(*visits))
        assert venue.server.pipeline.faults == []
        await venue.advance(2_000)
        await seller.sell("1@1.00", {55: "SAFE"})
        assert picks(await bystander.sync(), 11, 14) == [f"11=RESTING|14={number + 1}"]

    assert answered >= set("0389bjWd")
    api = api_client(venue)
    assert (await api.get("/healthz")).status_code == 200
    assert (await get(api, "/sessions/ORD1/messages", limit=200))["messages"]
