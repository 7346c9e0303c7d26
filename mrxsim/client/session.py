"""One blocking FIX session. It recovers nothing: a gap or a bad byte is an error to report."""

import socket
import ssl
from contextlib import suppress
from time import monotonic
from typing import Final, Self

from mrxsim import limits
from mrxsim.client.wire import ClientError, Fields, Message, encode, take_message
from mrxsim.tls import handshake_problem

EXCHANGE: Final = "MCRY"
_ANSWER_MESSAGES: Final = 2 * limits.SERIES  # the longest answer is one message for each series


class Unreachable(ClientError):
    pass


class Closed(ClientError):
    pass


class Silent(ClientError):
    pass


def secured(link: socket.socket, tls: ssl.SSLContext, host: str) -> socket.socket:
    """On failure the socket is closed. A handshake that merely broke off may be worth another try."""
    try:
        return tls.wrap_socket(link, server_hostname=host)
    except ssl.SSLCertVerificationError as error:
        raise ClientError(f"{host}: {handshake_problem(error)}") from error
    except OSError as error:
        raise Unreachable(handshake_problem(error)) from error


class FixClient:
    """`timeout_s` bounds the wait for each message. Leaving a `with` block logs out and closes."""

    def __init__(
        self, host: str, port: int, comp_id: str, timeout_s: float = 10, tls: ssl.SSLContext | None = None
    ) -> None:
        self.comp_id = comp_id
        self.next_in = self.next_out = 1
        self._timeout_s = timeout_s
        self._buffer = bytearray()
        self._logged_on = False
        try:
            self._socket = socket.create_connection((host, port), timeout_s)
        except (OSError, ValueError) as error:  # ValueError: a host name that cannot be encoded
            raise Unreachable(getattr(error, "strerror", None) or str(error)) from error
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        if tls is not None:
            self._socket = secured(self._socket, tls, host)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        with self._socket, suppress(ClientError):
            if self._logged_on:
                self.log_out()

    def drop(self) -> None:
        """Close with no Logout."""
        self._logged_on = False
        self._socket.close()

    def log_on(self) -> None:
        """Both sequence numbers start at 1. HeartBtInt is 0, as nothing runs between calls to send one."""
        self.send("A", [(98, 0), (108, 0), (141, "Y")])
        answer = self._read()
        if answer.type == "5":
            raise ClientError(f"the Logon of {self.comp_id} was refused: {answer.get(58)!r}")
        if answer.type != "A":
            raise ClientError(f"the Logon of {self.comp_id} was answered with {answer!r}")
        self._check_header(answer)
        self._logged_on = True

    def log_out(self) -> None:
        self._exchange("5", [], "5")
        self._logged_on = False

    def send(self, msg_type: str, fields: Fields = ()) -> None:
        try:
            self._socket.settimeout(self._timeout_s)
            self._socket.sendall(encode(msg_type, self.comp_id, EXCHANGE, self.next_out, fields))
        except OSError as error:
            raise self._lost(error) from error
        self.next_out += 1

    def receive(self) -> Message:
        """The next message of any type. A TestRequest is answered first."""
        message = self._read()
        self._check_header(message)
        if message.type == "1":
            self.send("0", [(112, message[112])])
        return message

    def barrier(self) -> list[Message]:
        """What arrives before the answer to a TestRequest: all that earlier messages caused."""
        return self._exchange("1", [(112, self.next_out)], "0", str(self.next_out))

    def request(self, msg_type: str, fields: Fields) -> list[Message]:
        self.send(msg_type, fields)
        return self.barrier()

    def _exchange(self, msg_type: str, fields: Fields, answer_type: str, test_id: str = "") -> list[Message]:
        self.send(msg_type, fields)
        before: list[Message] = []
        for _ in range(_ANSWER_MESSAGES):
            message = self.receive()
            if message.type == answer_type and message.get(112) == test_id:
                return before
            if message.type == "5":
                self._logged_on = False
                raise Closed(f"{self.comp_id} was logged out: {message.get(58)!r}")
            if message.type not in ("0", "1"):
                before.append(message)
        self._logged_on = False
        raise ClientError(f"{self.comp_id} got {_ANSWER_MESSAGES} messages, and no answer to 35={msg_type}")

    def _read(self) -> Message:
        deadline = monotonic() + self._timeout_s
        try:
            while (message := take_message(self._buffer)) is None:
                if (left_s := deadline - monotonic()) <= 0:
                    raise TimeoutError
                self._socket.settimeout(left_s)
                data = self._socket.recv(65536)
                if not data:
                    raise ConnectionError
                self._buffer += data
        except OSError as error:
            raise self._lost(error) from error
        return message

    def _check_header(self, message: Message) -> None:
        for tag, expected in ((49, EXCHANGE), (56, self.comp_id), (34, str(self.next_in))):
            if message.get(tag) != expected:
                raise ClientError(f"{self.comp_id} expected {tag}={expected} in {message!r}")
        self.next_in += 1

    def _lost(self, error: OSError) -> ClientError:
        self._logged_on = False
        if isinstance(error, TimeoutError):
            return Silent(f"{self.comp_id} got no answer in {self._timeout_s:g} s")
        return Closed(f"the connection of {self.comp_id} was closed")
