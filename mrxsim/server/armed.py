"""The faults that lie in wait on one session. They change what reaches the socket, never what is stored."""

import asyncio
from math import inf
from random import Random
from time import time_ns
from typing import Literal

from msgspec import Struct

from mrxsim.dialect.port import Port
from mrxsim.dialect.refusals import RequestRefusal
from mrxsim.dialect.translator import Answer, Translator
from mrxsim.exchange import reasons
from mrxsim.exchange.commands import Command, NewCross, NewOrder
from mrxsim.fix.message import SESSION_TYPES, Message, type_of
from mrxsim.fix.outbox import Resend
from mrxsim.fix.resend import resend
from mrxsim.fix.timestamps import timestamp
from mrxsim.server.sender import Sender

Kind = Literal[
    "disconnect", "silence", "skip", "resend-request", "duplicate", "garble", "delay", "reject", "logout"
]


class Fault(Struct):
    """`faults.TERMS` says which of these each kind takes, and their defaults."""

    kind: Kind
    count: int | None = None  # while it is armed, how many are left
    ms: int | None = None
    jitter_ms: int | None = None
    seed: int | None = None
    text: str | None = None


class Armed:
    def __init__(self, port: Port, translator: Translator) -> None:
        self.faults: dict[Kind, Fault] = {}
        self._port = port
        self._translator = translator
        self._random = Random(0)
        self.silent_until = 0.0  # on the loop's clock

    def arm(self, fault: Fault) -> None:
        self.faults[fault.kind] = fault
        if fault.kind == "delay":
            self._random = Random(fault.seed)
        elif fault.kind == "silence":
            now = asyncio.get_running_loop().time()
            self.silent_until = inf if fault.ms is None else now + fault.ms / 1000

    def expire(self) -> None:
        if asyncio.get_running_loop().time() >= self.silent_until:
            self.faults.pop("silence", None)

    def decode(self, port: Port, message: Message) -> Command | Answer:
        """In place of the translator's. An order that the dialect refuses anyway is not counted."""
        action = self._translator.decode(port, message)
        fault = self._use("reject") if isinstance(action, NewOrder | NewCross) else None
        if fault is None:
            return action
        if isinstance(action, NewCross):
            # A cross is rejected only for those of its ClOrdIDs that are not in use.
            port.client_ids.take_back(action.agency.client_id)
            port.client_ids.take_back(action.contra.client_id)
        why = reasons.INJECTED.because("reject: the order was refused before it reached the market")
        return self._translator.refuse(port, message, RequestRefusal(why))

    def write(self, sender: Sender, messages: list[bytes], resends: list[tuple[int, Resend]]) -> None:
        """In place of the sender's. A resend is never tampered with, so the client can always recover."""
        self.expire()
        now = asyncio.get_running_loop().time()
        start = 0
        for position, wanted in resends:
            self._write(sender, messages[start:position], now)
            sender.write([], [(0, wanted)])
            start = position
        self._write(sender, messages[start:], now)

    def _write(self, sender: Sender, messages: list[bytes], now: float) -> None:
        garbled = False
        for raw in messages:
            pieces = [raw]
            garbled = False
            if type_of(raw) not in SESSION_TYPES:
                if (fault := self._use("delay")) is not None:
                    wait_ms = (fault.ms or 0) + self._random.randint(0, fault.jitter_ms or 0)
                    self._note("delay", raw, f"is held for {wait_ms} ms")
                    sender.wait_until(now + wait_ms / 1000)
                if self._use("garble") is not None:
                    self._note("garble", raw, "goes out with a wrong CheckSum(10)")
                    pieces = [b"%s%03d\x01" % (raw[:-4], (int(raw[-4:-1]) + 1) % 256)]
                    garbled = True
                elif self._use("duplicate") is not None:
                    self._note("duplicate", raw, "goes out a second time, with PossDupFlag(43)=Y")
                    pieces += resend([raw], lambda: timestamp(time_ns()))
            sender.write(pieces, [])
        if garbled and self._port.session.state == "active":
            # Or the client would see no gap until the next heartbeat is due.
            self._port.session.send("0", "")

    def _use(self, kind: Kind) -> Fault | None:
        fault = self.faults.get(kind)
        if fault is not None and fault.count is not None:
            fault.count -= 1
            if not fault.count:
                del self.faults[kind]
        return fault

    def _note(self, kind: Kind, raw: bytes, what: str) -> None:
        number = int(raw.split(b"\x0134=", 1)[1].partition(b"\x01")[0])
        self._port.session.note(reasons.INJECTED.code, f"{kind}: message {number} {what}")
