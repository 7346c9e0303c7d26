"""UTCTimestamp text to and from nanoseconds since the Unix epoch."""

import re
from datetime import datetime, timedelta
from functools import lru_cache
from typing import Final

_EPOCH: Final = datetime(1970, 1, 1)
_MILLISECONDS: Final = [f".{count:03d}" for count in range(1000)]
_TIMESTAMP: Final = re.compile(r"([0-9]{8}-[0-9]{2}:[0-9]{2}):([0-5][0-9]|60)(?:\.((?:[0-9]{3}){1,3}))?")


def parse_timestamp(text: str) -> int | None:
    """None unless it is YYYYMMDD-HH:MM:SS with 0, 3, 6 or 9 decimals."""
    match = _TIMESTAMP.fullmatch(text)
    minute = None if match is None else _parse_minute(match[1])
    if match is None or minute is None:
        return None
    return (minute + int(match[2])) * 1_000_000_000 + int((match[3] or "").ljust(9, "0"))


def timestamp(now: int, nanoseconds: bool = False) -> str:
    second, fraction = _second_text(now // 1_000_000_000), now % 1_000_000_000
    return f"{second}.{fraction:09d}" if nanoseconds else second + _MILLISECONDS[fraction // 1_000_000]


@lru_cache(maxsize=16)
def _parse_minute(text: str) -> int | None:
    try:
        moment = datetime(int(text[:4]), int(text[4:6]), int(text[6:8]), int(text[9:11]), int(text[12:]))
    except ValueError:
        return None
    return (moment - _EPOCH) // timedelta(seconds=1)


@lru_cache(maxsize=16)
def _second_text(second: int) -> str:
    return (_EPOCH + timedelta(seconds=second)).strftime("%Y%m%d-%H:%M:%S")
