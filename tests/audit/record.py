"""What the auditor is given: only what members and the public can see."""

from dataclasses import dataclass, field
from decimal import Decimal

BUY, SELL = "1", "2"
SERIES_TAGS = (55, 541, 201, 202)


class Fix:
    """One message to or from a session. message[tag] is the first value as text, or None."""

    def __init__(self, session, pairs):
        self.session = session
        self.pairs = pairs
        self.fields = dict(reversed(pairs))

    def __getitem__(self, tag):
        return self.fields.get(tag)

    def pick(self, *tags):
        return tuple(self.fields.get(tag) for tag in tags)

    def number(self, tag):
        return Decimal(self.fields[tag]) if tag in self.fields else None

    def entries(self, delimiter):
        """The entries of a repeating group; each runs to the next delimiter."""
        starts = [index for index, (tag, _) in enumerate(self.pairs) if tag == delimiter]
        return [Fix(self.session, self.pairs[a:b]) for a, b in zip(starts, [*starts[1:], None], strict=False)]

    @property
    def series(self):
        return self.pick(*SERIES_TAGS)

    def __repr__(self):
        return f"{self.session}: " + "|".join(f"{tag}={value}" for tag, value in self.pairs)


@dataclass
class Step:
    """One request, or one move of the clock, and all that came of it."""

    request: Fix | None
    messages: list[Fix]  # in order within each session
    books: dict  # by series and side: the displayed (price, size) rows, best first
    now: int


@dataclass
class Record:
    roles: dict  # by session
    firms: dict  # by session
    steps: list[Step] = field(default_factory=list)
