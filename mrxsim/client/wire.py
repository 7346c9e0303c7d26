"""FIX messages to bytes and back. simplefix checks neither BodyLength nor CheckSum, so this file does."""

import re
from collections.abc import Iterable
from datetime import UTC, datetime
from typing import Final

import simplefix

from mrxsim import limits

Fields = Iterable[tuple[int, object]]

_START: Final = b"8=FIX.4.2\x019="
_HEAD: Final = re.compile(re.escape(_START) + rb"([0-9]{1,7})(\x01)?")
_TRAILER: Final = re.compile(rb"\x0110=([0-9]{3})\x01")
_TRAILER_BYTES: Final = 7
_BODY_BYTES: Final = 2 * limits.MESSAGE_BYTES  # a reject can echo a request of the largest size
_SHOWN_CHARS: Final = 200


class ClientError(Exception):
    """Its text is fit to print: whatever came from the other side is quoted."""


class Garbled(ClientError):
    pass


class Message:
    def __init__(self, pairs: list[tuple[int, str]]) -> None:
        self.pairs = pairs
        self._first = dict(reversed(pairs))
        self.type = self.get(35)

    def get(self, tag: int, default: str = "") -> str:
        return self._first.get(tag, default)

    def __getitem__(self, tag: int) -> str:
        if tag not in self._first:
            raise ClientError(f"tag {tag} is missing from {self!r}")
        return self._first[tag]

    def __contains__(self, tag: int) -> bool:
        return tag in self._first

    def entries(self, first_tag: int) -> list["Message"]:
        """The entries of a repeating group that ends the message, given the tag that starts each."""
        entries: list[list[tuple[int, str]]] = []
        for pair in self.pairs[:-1]:
            if pair[0] == first_tag:
                entries.append([])
            if entries:
                entries[-1].append(pair)
        return [Message(pairs) for pairs in entries]

    def __repr__(self) -> str:
        return repr("|".join(f"{tag}={value}" for tag, value in self.pairs))


def encode(msg_type: str, sender: str, target: str, number: int, fields: Fields) -> bytes:
    message = simplefix.FixMessage()
    for tag, text in ((8, "FIX.4.2"), (35, msg_type), (49, sender), (56, target), (34, str(number))):
        message.append_pair(tag, text, header=True)
    message.append_utc_timestamp(52, datetime.now(UTC), header=True)
    for tag, value in fields:
        message.append_pair(tag, str(value).encode("latin-1"))
    return bytes(message.encode())


def take_message(buffer: bytearray) -> Message | None:
    """Remove the first message from the buffer. None if it has not all arrived."""
    if _START.startswith(buffer):
        return None
    head = _HEAD.match(buffer)
    if head is not None and head.end() == len(buffer):
        return None
    if head is None or not head[2]:
        raise Garbled(f"{_shown(buffer)} is not FIX 4.2")
    length = int(head[1])
    if length > _BODY_BYTES:
        raise Garbled(f"BodyLength(9) is {length}; the limit is {_BODY_BYTES}")
    end = head.end() + length
    if len(buffer) < end + _TRAILER_BYTES:
        return None
    raw = bytes(buffer[: end + _TRAILER_BYTES])
    trailer = _TRAILER.fullmatch(raw, end - 1)
    if trailer is None:
        raise Garbled(f"BodyLength(9) does not lead to a CheckSum(10) in {_shown(raw)}")
    if int(trailer[1]) != sum(raw[:end]) % 256:
        raise Garbled(f"CheckSum(10) should be {sum(raw[:end]) % 256:03} in {_shown(raw)}")
    del buffer[: len(raw)]
    return _parse(raw)


def _parse(raw: bytes) -> Message:
    parser = simplefix.FixParser()
    parser.append_buffer(raw)
    try:
        parsed = parser.get_message()
    except simplefix.errors.ParsingError:
        parsed = None
    if parsed is None or parser.get_buffer():
        raise Garbled(f"a field is malformed in {_shown(raw)}")
    return Message([(int(tag), value.decode("latin-1")) for tag, value in parsed.pairs])


def _shown(raw: bytes | bytearray) -> str:
    return ascii(raw[:_SHOWN_CHARS].decode("latin-1").replace("\x01", "|"))
