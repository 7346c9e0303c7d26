"""The gateway behind TLS, whose transports close differently from plain ones."""

import asyncio

import pytest

from mrxsim.server import faults
from mrxsim.server.venue import Venue
from mrxsim.tls import client_context, server_context
from tests.support.certificates import write_certificates
from tests.support.sockets import orders, until_closed, until_free
from tests.support.venues import venue_config
from tests.support.wire import Client, LiveVenue


class SecureVenue(LiveVenue):
    async def connect(self, comp_id="ORD1"):
        link = await asyncio.open_connection("127.0.0.1", self.server.fix_port, ssl=self.trust)
        self.clients.append(Client(comp_id, *link))
        return self.clients[-1]


@pytest.fixture
async def venue(tmp_path, caplog):
    write_certificates(tmp_path)
    venue = SecureVenue(Venue(venue_config()))
    venue.trust = client_context(tmp_path / "ca.pem")
    await venue.server.start("127.0.0.1", 0, server_context(tmp_path / "cert.pem", tmp_path / "key.pem"))
    yield venue
    await venue.stop()
    assert venue.server.pipeline.faults == []
    assert caplog.get_records("call") == []


@pytest.mark.parametrize("ending", ["logout", "close", "abort", "disconnect", "silent logout"])
async def test_however_it_ends_orders_are_cancelled_and_a_resend_has_it_all(venue, ending):
    client = await venue.log_on("ORD4")
    client.writer.write(orders(client, 300))
    assert len(await client.sync()) == 300
    if ending == "silent logout":
        await faults.inject(venue.server, "ORD4", faults.Fault("silence"))
    if ending.endswith("logout"):
        client.send("5")
        await until_closed(client)
    elif ending == "disconnect":
        await faults.inject(venue.server, "ORD4", faults.Fault("disconnect"))
    else:
        client.writer.close() if ending == "close" else client.close()
    await until_free(venue, "ORD4")
    client = await venue.log_on("ORD4", next_out=client.next_out)
    again = await client.ask("2", {7: 1, 16: 0})
    assert [m[150] for m in again if m[35] == "8"] == ["0"] * 300 + ["4"] * 300


async def test_a_plain_client_and_an_unknown_one_are_closed_and_others_go_on(venue):
    for client in (await LiveVenue.connect(venue), await venue.connect("NOBODY")):
        client.send("A", {98: 0, 108: 30})
        assert b"8=FIX" not in await client.reader.read()
    assert await (await venue.log_on()).sync() == []
