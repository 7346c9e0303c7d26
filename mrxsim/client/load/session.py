"""One session of load, with no socket: requests to bytes, and bytes to answers.

A request's id is the session's prefix and its MsgSeqNum, so an answer that names either finds it.
"""

import re
from secrets import token_hex
from time import time_ns
from typing import Final, Protocol
from zlib import adler32

from mrxsim.client.load.plan import Sender
from mrxsim.client.wire import ClientError
from mrxsim.exchange.times import MILLISECOND
from mrxsim.fix.timestamps import timestamp

_HEARTBEAT_S: Final = 30
_USUAL_SILENCE_MS: Final = 15_000  # the exchange's, which takes no notice of HeartBtInt
_UNFRAMED_BYTES: Final = 1024 * 1024
_ADLER_BYTES: Final = 500  # up to here, Adler-32's low half is 1 plus the sum of ASCII bytes
_TEXT_CHARS: Final = 120
_TYPE: Final = re.compile(rb"\x0135=([^\x01]*)").search
_STATUS: Final = re.compile(rb"\x0139=(.)").search
_EXEC_TYPE: Final = re.compile(rb"\x01150=(.)").search
_PENDING: Final = (b"6", b"A", b"E")
_FINISHED: Final = (b"2", b"3", b"4", b"8")

# The kind of request, and when it was meant to be sent.
Request = tuple[str, int]


class Listener(Protocol):
    def answered(self, session: "LoadSession", request: Request, refusal: str, message: bytes) -> None: ...


class LoadSession:
    def __init__(self, sender: Sender, target_comp_id: str) -> None:
        self.comp_id = sender.comp_id
        # Random, as a ClOrdID may be used only once a day, and a run can be repeated.
        self.prefix = token_hex(5).encode()
        self.next_out = 1
        self.output = bytearray()
        self.waiting: dict[int, Request] = {}
        # Orders that may be open, by their latest request. Those to cancel or replace have a series and side.
        self.resting: dict[int, tuple[int, int]] = {}
        self.trading: dict[int, None] = {}
        self.originals: dict[int, int] = {}  # of the cancels and replaces that wait
        self.received = 0
        self.last_fill = b""
        self.last_finished = 0
        self.logged_on = self.logging_out = self.logged_out = False
        self.time = b""
        silence_ms = min(sender.silence_ms or _USUAL_SILENCE_MS, _USUAL_SILENCE_MS)
        self.tick_ns = silence_ms * MILLISECOND // 6
        self._header = f"49={sender.comp_id}\x0156={target_comp_id}\x01".encode()
        self._badge = f"50={sender.badge}\x01".encode() if sender.badge else b""
        self._own_id = re.compile(rb"\x01(?:11|117)=%b([0-9]{1,12})\x01" % self.prefix).search
        self._unframed = b""
        self._quiet_since = self._quiet_number = 0

    def log_on(self) -> None:
        self._session_message(b"A", b"98=0\x01108=%d\x01141=Y\x01" % _HEARTBEAT_S)

    def log_out(self) -> None:
        self.logging_out = True
        self._session_message(b"5", b"")

    def keep_alive(self, now: int) -> None:
        """Call it at least every `tick_ns`. No silence then lasts over two thirds of the period allowed."""
        idle = self._quiet_number == self.next_out and now - self._quiet_since >= 2 * self.tick_ns
        if idle and self.logged_on and not self.logging_out:
            self._session_message(b"0", b"")
        if self._quiet_number != self.next_out:
            self._quiet_since, self._quiet_number = now, self.next_out

    def request(self, request: Request, msg_type: bytes, body: bytes) -> None:
        """`time` must be current."""
        self.waiting[self.next_out] = request
        self._send(msg_type, self._badge + body)

    def feed(self, data: bytes, listener: Listener) -> None:
        """Raises ClientError if the session cannot go on."""
        data = self._unframed + data
        if not self.received and not b"8=FIX".startswith(data[:5]):
            raise ClientError(f"{self.comp_id} got {data[:40]!r}, which is not FIX")
        *messages, self._unframed = data.split(b"\x0110=")
        if len(self._unframed) > _UNFRAMED_BYTES:
            raise ClientError(f"{self.comp_id} got over {_UNFRAMED_BYTES} bytes with no CheckSum(10)")
        self.received += len(messages)
        for message in messages:
            message += b"\x01"
            found = _TYPE(message)
            if found is not None and found[1] == b"8":
                self._report(message, listener)
            else:
                self._other(found[1] if found else b"", message, listener)

    def _report(self, message: bytes, listener: Listener) -> None:
        own, exec_type = self._own_id(message), _EXEC_TYPE(message)
        if own is None or exec_type is None or exec_type[1] in _PENDING:
            return
        number = int(own[1])
        if exec_type[1] != b"0":
            status = _STATUS(message)
            if status is not None and status[1] in _FINISHED:
                self._forget(number)
                self.last_finished = number
                if status[1] == b"2":
                    self.last_fill = message
        request = self.waiting.pop(number, None)
        if request is not None:
            self.originals.pop(number, None)
            refusal = _refusal("Order reject", message, 103) if exec_type[1] == b"8" else ""
            listener.answered(self, request, refusal, message)

    def _other(self, kind: bytes, message: bytes, listener: Listener) -> None:
        own = self._own_id(message)
        if kind == b"b" and own is not None:
            refusal = _refusal("Quote reject", message, 300) if field(message, 297) == "5" else ""
            self._answer(int(own[1]), refusal, message, listener)
        elif kind == b"9" and own is not None:
            self._answer(int(own[1]), _refusal("Cancel reject", message, 102), message, listener)
        elif kind in (b"j", b"3"):
            name, tag = ("Business reject", 380) if kind == b"j" else ("Session reject", 373)
            number = field(message, 45)
            if not (number.isascii() and number.isdigit()):
                number = field(message, 379).removeprefix(self.prefix.decode())
            if number.isascii() and number.isdigit():
                self._answer(int(number), _refusal(name, message, tag), message, listener)
        elif kind == b"A":
            self.logged_on = True
        elif kind == b"1":
            test_id = field(message, 112).encode("ascii", "replace")
            self._session_message(b"0", b"112=%b\x01" % test_id)
        elif kind == b"2":
            raise ClientError(f"{self.comp_id} was asked for a resend, which the generator cannot give")
        elif kind == b"5":
            self.logged_out = True
            if not self.logging_out:
                what = "was logged out" if self.logged_on else "was refused at its Logon"
                raise ClientError(f"{self.comp_id} {what}: {field(message, 58)!r}")

    def _answer(self, number: int, refusal: str, message: bytes, listener: Listener) -> None:
        request = self.waiting.pop(number, None)
        if request is not None:
            self._forget(number)
            self.last_finished = number
            if (original := self.originals.pop(number, None)) is not None:
                self.trading[original] = None  # the refusal may have left it open
            listener.answered(self, request, refusal, message)

    def _forget(self, number: int) -> None:
        self.resting.pop(number, None)
        self.trading.pop(number, None)

    def _session_message(self, msg_type: bytes, body: bytes) -> None:
        self.time = sending_time()
        self._send(msg_type, body)

    def _send(self, msg_type: bytes, body: bytes) -> None:
        body = b"35=%b\x0134=%d\x01%b52=%b\x01%b" % (msg_type, self.next_out, self._header, self.time, body)
        message = b"8=FIX.4.2\x019=%d\x01%b" % (len(body), body)
        total = adler32(message) - 1 if len(message) <= _ADLER_BYTES else sum(message)
        self.output += b"%b10=%03d\x01" % (message, total & 255)
        self.next_out += 1


def sending_time() -> bytes:
    return timestamp(time_ns()).encode()


def field(message: bytes, tag: int) -> str:
    _, _, rest = message.partition(b"\x01%d=" % tag)
    return rest.partition(b"\x01")[0][:_TEXT_CHARS].decode("latin-1")


def _refusal(name: str, message: bytes, code_tag: int) -> str:
    code, text = field(message, code_tag), field(message, 58)
    return name + (f" {code_tag}={code}" if code else "") + (f": {text}" if text else "")
