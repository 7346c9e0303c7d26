"""A venue in the test's own loop, and a FIX client on a real socket. simplefix is the second codec."""

import asyncio
import re
from datetime import UTC, datetime
from itertools import count

import simplefix

from mrxsim.exchange.times import MILLISECOND
from mrxsim.server.venue import Venue
from tests.support.venues import venue_config

TIMEOUT_S = 10
SERIES = {55: "XYZ", 541: "20271217", 201: "1", 202: "100"}
_HEADER = (34, 49, 52, 56, 43, 50, 57, 97, 122)
_HEAD = re.compile(rb"8=FIX\.4\.2\x019=(\d+)\x01")


def utc_now():
    return datetime.now(UTC).strftime("%Y%m%d-%H:%M:%S.%f")[:-3]


class Received:
    """message[tag] is the first value as text, or None."""

    def __init__(self, raw):
        parser = simplefix.FixParser()
        parser.append_buffer(raw)
        self.raw = raw
        self.pairs = [(int(tag), value.decode("latin-1")) for tag, value in parser.get_message().pairs]

    def __getitem__(self, tag):
        return next(iter(self.all(tag)), None)

    def all(self, tag):
        return [value for number, value in self.pairs if number == tag]

    def pick(self, *tags):
        return tuple(self[tag] for tag in tags)

    def __repr__(self):
        return self.raw.decode("latin-1").replace("\x01", "|")


class Client:
    def __init__(self, comp_id, reader, writer):
        self.comp_id = comp_id
        self.reader = reader
        self.writer = writer
        self.next_out = 1
        self._ids = count(1)

    def encode(self, msg_type, fields=()):
        """`fields` is a dict or a list of pairs. A header tag replaces the usual one; None omits a tag."""
        pairs = list(fields.items() if isinstance(fields, dict) else fields)
        header = {34: self.next_out, 49: self.comp_id, 52: utc_now(), 56: "MCRY"}
        header.update(pair for pair in pairs if pair[0] in _HEADER)
        if all(tag != 34 for tag, _ in pairs):
            self.next_out += 1
        message = simplefix.FixMessage()
        message.append_pair(8, "FIX.4.2")
        message.append_pair(35, msg_type)
        for tag, value in [*header.items(), *(pair for pair in pairs if pair[0] not in _HEADER)]:
            if value is not None:
                message.append_pair(tag, value)
        return message.encode()

    def send(self, msg_type, fields=()):
        self.writer.write(self.encode(msg_type, fields))

    async def receive(self):
        """The next message, with its length and checksum checked; None once the venue has closed."""
        try:
            async with asyncio.timeout(TIMEOUT_S):
                head = await self.reader.readuntil(b"\x01") + await self.reader.readuntil(b"\x01")
                raw = head + await self.reader.readexactly(int(_HEAD.fullmatch(head)[1]) + 7)
        except (asyncio.IncompleteReadError, ConnectionError):
            return None
        assert raw[-7:] == b"10=%03d\x01" % (sum(raw[:-7]) % 256)
        return Received(raw)

    async def sync(self):
        """Everything sent to this session so far, by way of the barrier."""
        marker = f"SYNC{next(self._ids)}"
        self.send("1", {112: marker})
        messages = []
        while True:
            message = await self.receive()
            assert message is not None, f"the venue closed the connection after {messages}"
            if message.pick(35, 112) == ("0", marker):
                return messages
            messages.append(message)

    async def ask(self, msg_type, fields=()):
        self.send(msg_type, fields)
        return await self.sync()

    def order_fields(self, side, order, fields=None):
        """`order` is "20@1.10", or "20" for a market order."""
        size, _, price = order.partition("@")
        usual = {11: f"{self.comp_id}-{next(self._ids)}", **SERIES, 54: side, 38: size, 40: 2 if price else 1}
        return usual | {44: price or None, 60: utc_now(), 77: "O", 204: 1} | (fields or {})

    async def buy(self, order, fields=None):
        return await self.ask("D", self.order_fields(1, order, fields))

    async def sell(self, order, fields=None):
        return await self.ask("D", self.order_fields(2, order, fields))

    async def cancel(self, original, fields=None):
        return await self.ask("F", {11: f"X{next(self._ids)}", 41: original, 60: utc_now()} | (fields or {}))

    async def replace(self, original, side, order, fields=None):
        return await self.ask("G", self.order_fields(side, order, {41: original} | (fields or {})))

    async def quote(self, bid="0@0", ask="0@0", fields=None):
        (bid_size, bid), (ask_size, ask) = bid.split("@"), ask.split("@")
        sides = {132: bid, 134: bid_size, 133: ask, 135: ask_size}
        return await self.ask("S", {117: f"Q{next(self._ids)}", **SERIES, **sides} | (fields or {}))

    def close(self):
        self.writer.transport.abort()


class LiveVenue:
    def __init__(self, server):
        self.server = server
        self.clients = []

    @classmethod
    async def start(cls, data_dir=None, config=None, **tables):
        server = Venue(config or venue_config(**tables), data_dir)
        await server.start("127.0.0.1", 0)
        return cls(server)

    async def connect(self, comp_id="ORD1"):
        client = Client(comp_id, *await asyncio.open_connection("127.0.0.1", self.server.fix_port))
        self.clients.append(client)
        return client

    async def log_on(self, comp_id="ORD1", fields=None, next_out=1):
        client = await self.connect(comp_id)
        client.next_out = next_out
        client.send("A", {98: 0, 108: 30} | (fields or {}))
        client.logon = await client.receive()
        assert client.logon is not None and client.logon[35] == "A", client.logon
        return client

    async def disconnect(self, client):
        """Close a client's socket, and wait until the venue has seen that."""
        client.close()
        async with asyncio.timeout(TIMEOUT_S):
            while client.comp_id in self.server.gateway.by_comp_id:
                await self.server.pipeline.sent()
        await self.server.pipeline.sent()

    async def advance(self, ms):
        await self.server.advance(ms * MILLISECOND)

    async def stop(self):
        for client in self.clients:
            client.close()
        await self.server.stop()
