"""A stand-in for a firm's gateway: one session on loopback, read with the strict client codec."""

import socket
from contextlib import contextmanager, suppress
from threading import Thread

from mrxsim.client.wire import encode, take_message

SERIES = "ABC271217C00100000"


def accept(message):
    return [("8", [(11, message.get(11)), (150, "0"), (39, "0")])]


class Gateway:
    """`answer` takes each application message and gives the replies, or None to hang up."""

    def __init__(self, listener, answer):
        self.port = listener.getsockname()[1]
        self.options = ["--fix-port", self.port, "--comp-id", "ME", "--target-comp-id", "GATE"]
        self.options += ["--series", SERIES, "--price", "2.00"]
        self.received = []
        self._listener, self._answer = listener, answer

    def serve(self):
        buffer, number = bytearray(), 0
        with suppress(OSError), self._listener.accept()[0] as link:
            while data := link.recv(65536):
                buffer += data
                while (message := take_message(buffer)) is not None:
                    self.received.append(message)
                    usual = {"A": [("A", [(98, 0), (108, 30)])], "5": [("5", [])], "0": []}
                    replies = usual[message.type] if message.type in usual else self._answer(message)
                    if replies is None:
                        return
                    for msg_type, fields in replies:
                        number += 1
                        link.sendall(encode(msg_type, "GATE", "ME", number, fields))


@contextmanager
def gateway(answer=accept):
    with socket.create_server(("127.0.0.1", 0)) as listener:
        listener.settimeout(30)
        mock = Gateway(listener, answer)
        thread = Thread(target=mock.serve, daemon=True)
        thread.start()
        yield mock
        thread.join(30)
