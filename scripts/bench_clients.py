"""Clients for bench_scale.py. They write bytes and count answers, so that the venue is the limit."""

import re
import selectors
import socket
import sys
import time
from collections.abc import Iterable, Iterator
from itertools import count, islice

from serving import HOST, PATIENCE_S, Server

from mrxsim.fix.codec import frame
from mrxsim.fix.timestamps import timestamp

CHUNK_BYTES = 24_000  # about 128 orders
CHUNKS_IN_FLIGHT = 2
BARRIER = b"\x01112=done\x01"
REPORT = b"\x0135=8\x01"
REFUSAL = re.compile(rb"\x01(?:35=[359jY]|150=8|297=5|368=[0-9]+)\x01")
SENT_AT = "60=20270104-15:00:00|"
Request = tuple[str, str]  # MsgType and body, with | for SOH


class Client:
    def __init__(self, server: Server, comp_id: str) -> None:
        self.comp_id = comp_id
        self.socket = socket.create_connection((HOST, server.fix_port), PATIENCE_S)
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.messages = self.reports = self.barriers = 0
        self._numbers = count(1)
        self._partial = b""
        self.send(("A", "98=0|108=0|"))
        self.read()

    def encode(self, request: Request) -> bytes:
        header = f"35={request[0]}|34={next(self._numbers)}|49={self.comp_id}|56=MCRY|"
        return frame(f"{header}52={timestamp(time.time_ns())}|{request[1]}".replace("|", "\x01"))

    def send(self, request: Request) -> None:
        self.socket.sendall(self.encode(request))

    def read(self) -> None:
        data = self.socket.recv(1 << 20)
        if not data:
            sys.exit(f"{self.comp_id} was disconnected")
        data = self._partial + data
        trailer = data.rfind(b"\x0110=", 0, len(data) - 4)
        end = trailer + 8 if trailer >= 0 else 0
        self._partial = data[end:]
        if refused := REFUSAL.search(data, 0, end):
            sys.exit(f"{self.comp_id} was refused: {data[refused.start() :][:400]!r}")
        self.messages += data.count(b"\x0110=", 0, end)
        self.reports += data.count(REPORT, 0, end)
        self.barriers += data.count(BARRIER, 0, end)

    def chunks(self, requests: Iterable[Request]) -> Iterator[bytes]:
        """Each ends with a TestRequest, whose answer shows that the rest has been answered."""
        chunk = bytearray()
        for request in requests:
            chunk += self.encode(request)
            if len(chunk) >= CHUNK_BYTES:
                yield bytes(chunk + self.encode(("1", "112=done|")))
                chunk.clear()
        yield bytes(chunk + self.encode(("1", "112=done|")))

    def round_trip_ms(self, request: Request) -> float:
        raw, before, started = self.encode(request), self.messages, time.perf_counter()
        self.socket.sendall(raw)
        while self.messages == before:
            self.read()
        return (time.perf_counter() - started) * 1000


def drive(work: dict[Client, Iterable[Request]], listeners: Iterable[Client] = ()) -> float:
    """Send it all, as fast as it is answered. Gives the seconds that it took, without the encoding."""
    encoded = {client: list(client.chunks(requests)) for client, requests in work.items()}
    unsent = {client: iter(chunks) for client, chunks in encoded.items()}
    goal = {client: client.barriers + len(chunks) for client, chunks in encoded.items()}
    started = time.perf_counter()
    with selectors.DefaultSelector() as selector:
        for client in (*work, *listeners):
            selector.register(client.socket, selectors.EVENT_READ, client)
        for client in work:
            client.socket.sendall(b"".join(islice(unsent[client], CHUNKS_IN_FLIGHT)))
        while goal:
            for key, _ in selector.select(PATIENCE_S) or sys.exit(f"no answer for {PATIENCE_S} s"):
                client, before = key.data, key.data.barriers
                client.read()
                if client in goal and client.barriers > before:
                    client.socket.sendall(b"".join(islice(unsent[client], client.barriers - before)))
                    if client.barriers == goal[client]:
                        del goal[client]
    return time.perf_counter() - started


def series(symbol: str, strike: int = 100) -> str:
    return f"55={symbol}|541=20991218|201=1|202={strike}|"


def order(name: str, where: str, side: int, size: int, cents: int, capacity: int = 1) -> Request:
    terms = f"54={side}|38={size}|40=2|44={cents / 100:.2f}|77=O|204={capacity}|"
    return "D", f"11={name}|{where}{terms}{SENT_AT}"


def cancel(name: str) -> Request:
    return "F", f"11=X{name}|41={name}|{SENT_AT}"


_cycles = count()


def mix(where: Iterable[str], messages: int) -> Iterator[Request]:
    """In turn in each series: three bids, a sale that fills them, and two offers that are cancelled."""
    for place in islice(where, messages // 8):
        n = next(_cycles)
        yield order(f"A{n}", place, 1, 10, 200, capacity=0)
        yield order(f"B{n}", place, 1, 20, 200)
        yield order(f"C{n}", place, 1, 30, 200)
        yield order(f"D{n}", place, 2, 5, 205)
        yield order(f"E{n}", place, 2, 5, 206)
        yield order(f"F{n}", place, 2, 60, 200)
        yield cancel(f"D{n}")
        yield cancel(f"E{n}")
