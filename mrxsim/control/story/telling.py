"""A story, a page at a time."""

from contextlib import suppress
from itertools import chain

from pydantic import BaseModel, Field

from mrxsim import limits
from mrxsim.control.message_log import KINDS, Kind
from mrxsim.control.shapes import Explanation, NextNumber, TimeText, time_text
from mrxsim.control.story.legs import once_for_all_legs
from mrxsim.control.story.lines import Line, Thread
from mrxsim.control.story.orders import follow_order
from mrxsim.control.story.quotes import follow_quote
from mrxsim.control.story.words import sentence
from mrxsim.exchange.reasons import Why
from mrxsim.fix.message import readable
from mrxsim.store.reader import StoreReader


class Step(BaseModel):
    id: int = Field(description="Of its entry in the session's message log")
    time: TimeText = Field(description="On the wall clock")
    venue_time: TimeText | None = Field(description="On the venue's clock; null if it never reached a market")
    kind: Kind
    client_id: str | None = Field(description="The ClOrdID(11) or QuoteID(117) of this step")
    text: str = Field(description="What happened, for a person; the wording may change")
    reason: Explanation | None = Field(description="For a fill, the resting side's allocation step")


class Story(BaseModel):
    steps: list[Step]
    next: NextNumber


def find_thread(reader: StoreReader, session: int, given: bytes, usual_badge: str | None) -> Thread | None:
    """`usual_badge` is None on a session that cannot quote."""
    spellings = [given.decode("latin-1")]
    # The log shows Latin-1 bytes as text, and that text comes back in a URL as UTF-8.
    with suppress(UnicodeError):
        spellings.append(given.decode().encode("latin-1").decode("latin-1"))
    for client_id in dict.fromkeys(spellings):
        threads = [once_for_all_legs(follow_order(reader, session, client_id))]
        if usual_badge is not None:
            threads.append(follow_quote(reader, session, client_id, usual_badge))
        for thread in threads:
            if (first := next(thread, None)) is not None:
                return chain([first], thread)
    return None


def tell(reader: StoreReader, thread: Thread, after: int, limit: int) -> Story:
    steps: list[Step] = []
    size = 0
    for line, words in thread:
        if line.number <= after:
            continue
        if len(steps) == limit or size >= limits.PAGE_FIX_BYTES:
            return Story(steps=steps, next=steps[-1].id)
        steps.append(_step(reader, line, words or sentence(reader, line)))
        size += len(line.raw)
    return Story(steps=steps, next=None)


def _step(reader: StoreReader, line: Line, words: str) -> Step:
    client_id = line.fields.get(11) or line.fields.get(117) or line.fields.get(379)
    venue_time = reader.command_time(line.command)
    return Step(
        id=line.number,
        time=time_text(line.time),
        venue_time=None if venue_time is None else time_text(venue_time),
        kind=KINDS[line.kind],
        client_id=client_id and readable(client_id.encode("latin-1")),
        text=readable(words.encode("latin-1")),
        reason=Explanation.of(Why(line.code, line.detail)) if line.code else None,
    )
