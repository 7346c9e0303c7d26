"""The answer to a ResendRequest."""

from collections.abc import Callable, Iterable, Iterator
from typing import Final

from mrxsim.fix.message import SESSION_TYPES, SOH, frame

# FIX 4.2 leaves Reject as the one session message that is sent again.
_GAP_FILLED: Final = SESSION_TYPES - {"3"}


def resend(stored: Iterable[bytes], sending_time: Callable[[], str]) -> Iterator[bytes]:
    """`stored` are our own consecutive messages. Yields once for each, so that a caller can pace it.

    Empty bytes among them are passed on, to the same end.
    """
    gap = ""
    number = 0
    for raw in stored:
        if not raw:
            yield raw
            continue
        _, _, kind, sequence, sender, sent, target, rest = raw.decode("latin-1").split(SOH, 7)
        now = sending_time()
        header = f"{sequence}\x0143=Y\x01{sender}\x0152={now}\x01{target}\x01122={sent[3:]}\x01"
        number = int(sequence[3:])
        if kind[3:] in _GAP_FILLED:
            gap = gap or header
            yield b""
            continue
        yield _gap_fill(gap, number) + frame(f"{kind}\x01{header}{rest[:-7]}")
        gap = ""
    yield _gap_fill(gap, number + 1)


def _gap_fill(header: str, new_number: int) -> bytes:
    return frame(f"35=4\x01{header}36={new_number}\x01123=Y\x01") if header else b""
