"""A log entry, read only as far as a story needs."""

import re
from collections.abc import Iterator
from functools import cached_property
from typing import Final

from mrxsim.control.message_log import loose_fields
from mrxsim.exchange import reasons
from mrxsim.fix.message import SOH, Message, parse
from mrxsim.fix.outbox import NOTE, RECEIVED, SENT, Entry

_IDS: Final = re.compile(rb"\x01(11|41|117)=([^\x01]*)")
_ORDER_ID: Final = re.compile(rb"\x0137=([0-9]+)\x01")


class Line:
    def __init__(self, number: int, entry: Entry) -> None:
        self.number = number
        self.kind, self.seq_num, self.command, self.time, self.raw, self.code, self.detail = entry
        self.role = ""  # in a cross, the side that the story is about

    @cached_property
    def message(self) -> Message:
        return parse(self.raw)

    @cached_property
    def fields(self) -> dict[int, str]:
        return loose_fields(self.raw) if self.kind == NOTE else self.message.fields

    @property
    def type(self) -> str:
        return "" if self.kind == NOTE else self.message.type

    @cached_property
    def order_id(self) -> str:
        """The OrderID(37) that the venue gave it, if any. What a client wrote does not count."""
        ours = self.kind == SENT or (self.kind == NOTE and self.code != reasons.GARBLED.code)
        found = _ORDER_ID.search(self.raw) if ours else None
        return found[1].decode() if found else ""

    def names(self, tags: tuple[int, ...], ids: set[str]) -> bool:
        return any(
            int(tag) in tags and value.decode("latin-1") in ids for tag, value in _IDS.findall(self.raw)
        )

    def rejects(self, request: "Line | None") -> bool:
        """A Reject names its message by number alone. Numbers can start again, but it always comes next."""
        return (
            request is not None
            and (request.kind, self.kind, self.number) == (RECEIVED, SENT, request.number + 1)
            and self.type in ("3", "j")
            and self.fields[45] == str(request.seq_num)
        )


# Each line of a story. Words, if there are any, are told in place of the line's own.
Thread = Iterator[tuple[Line, str]]


def marker(tag: int | str, value: str) -> bytes:
    return f"{tag}={value}{SOH}".encode("latin-1")
