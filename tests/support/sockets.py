"""Clients that misbehave, and ways to see what became of them."""

import asyncio
import socket

from tests.support.wire import TIMEOUT_S

LOGON = {98: 0, 108: 30}


async def until_closed(client):
    messages = []
    while (message := await client.receive()) is not None:
        messages.append(message)
    return messages


async def until(condition):
    async with asyncio.timeout(TIMEOUT_S):
        while not condition():
            await asyncio.sleep(0.001)


async def until_free(venue, comp_id):
    await until(lambda: comp_id not in venue.server.gateway.by_comp_id)
    await venue.server.pipeline.sent()


def venue_transport(venue, comp_id):
    return venue.server.gateway.by_comp_id[comp_id]._transport


def stop_reading(venue, client):
    """With small kernel buffers, so that little output is needed to fill them."""
    client.writer.transport.pause_reading()
    client.writer.get_extra_info("socket").setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4096)
    theirs = venue_transport(venue, client.comp_id).get_extra_info("socket")
    theirs.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, 4096)


def orders(client, count, order="1@1.00", fields=None):
    """The bytes of that many buy orders."""
    return b"".join(client.encode("D", client.order_fields(1, order, fields)) for _ in range(count))
