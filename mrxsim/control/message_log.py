"""A session's stored log, decoded for people."""

import re
from typing import Final, Literal

from pydantic import BaseModel, Field

from mrxsim import limits
from mrxsim.control.shapes import Explanation, NextNumber, TimeText, time_text
from mrxsim.dialect.fields import FIELDS
from mrxsim.dialect.messages import MESSAGES
from mrxsim.exchange.reasons import GARBLED, Why
from mrxsim.fix.message import SOH, parse, readable
from mrxsim.fix.outbox import NOTE, RECEIVED, SENT, Entry
from mrxsim.store.reader import StoreReader

Kind = Literal["received", "sent", "note"]
KINDS: Final[dict[int, Kind]] = {RECEIVED: "received", SENT: "sent", NOTE: "note"}
_FIELD: Final = re.compile(rb"\x01([0-9]{1,9})=([^\x01]*)")


class FixField(BaseModel):
    tag: int = Field(description="0 if what was sent is not a tag number")
    name: str | None = Field(description="Null if the dialect has no such field")
    value: str
    meaning: str | None = Field(description="The name of an enumerated value")


class LoggedMessage(BaseModel):
    id: int
    time: TimeText = Field(description="On the wall clock")
    kind: Kind = Field(description="As the venue sees it. A note records an event, such as a re-price")
    seq_num: int | None
    msg_type: str | None
    name: str | None = Field(examples=["NewOrderSingle"])
    raw: str = Field(description="The message as text, with its SOH separators")
    fields: list[FixField]
    reason: Explanation | None


class MessagePage(BaseModel):
    messages: list[LoggedMessage]
    next: NextNumber


def read_page(reader: StoreReader, session: int, after: int, limit: int) -> MessagePage:
    rows: list[LoggedMessage] = []
    size = 0
    for number, entry in reader.entries(session, after):
        if len(rows) == limit or size >= limits.PAGE_FIX_BYTES:
            return MessagePage(messages=rows, next=rows[-1].id)
        rows.append(decode(number, entry))
        size += len(entry[4])
    return MessagePage(messages=rows, next=None)


def loose_fields(raw: bytes) -> dict[int, str]:
    """What can be read of a note's bytes, which are no whole message."""
    return {int(tag): value.decode("latin-1") for tag, value in _FIELD.findall(raw)}


def decode(number: int, entry: Entry) -> LoggedMessage:
    kind, seq_num, _, time, raw, code, detail = entry
    fields: list[FixField] = []
    msg_type = None
    if kind != NOTE:
        message = parse(raw)
        fields = [_field(tag, value) for tag, value in zip(message.shape.tags, message.values, strict=True)]
        msg_type = message.type
    elif code != GARBLED.code:  # any other note's bytes are the ids of the order that it is about
        fields, raw = [_field(tag, value) for tag, value in loose_fields(raw).items()], b""
    return LoggedMessage(
        id=number,
        time=time_text(time),
        kind=KINDS[kind],
        seq_num=seq_num or None,
        msg_type=msg_type,
        name=MESSAGES[msg_type].name if msg_type in MESSAGES else None,
        raw=SOH.join(map(readable, raw.split(b"\x01"))),
        fields=fields,
        reason=Explanation.of(Why(code, detail)) if code else None,
    )


def _field(tag: int, value: str) -> FixField:
    known = FIELDS.get(tag)
    return FixField(
        tag=tag,
        name=known.name if known else None,
        value=readable(value.encode("latin-1")),
        meaning=known.values.get(value) if known else None,
    )
