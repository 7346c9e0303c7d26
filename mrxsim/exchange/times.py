"""Venue time: nanoseconds since the Unix epoch, read in New York where a rule names a day."""

from datetime import UTC, date, datetime, timedelta
from typing import Final
from zoneinfo import ZoneInfo

MILLISECOND: Final = 1_000_000
SECOND: Final = 1_000_000_000
NEVER: Final = 2**62 - 1  # the most that compiled code holds without a big integer
NEW_YORK: Final = ZoneInfo("America/New_York")
_EPOCH: Final = datetime(1970, 1, 1, tzinfo=UTC)


def to_ns(moment: datetime) -> int:
    """A moment without a time zone is taken as New York time."""
    if moment.tzinfo is None:
        moment = moment.replace(tzinfo=NEW_YORK)
    return (moment - _EPOCH) // timedelta(microseconds=1) * 1000


def in_new_york(now: int) -> datetime:
    return (_EPOCH + timedelta(microseconds=now // 1000)).astimezone(NEW_YORK)


def day_of(now: int) -> date:
    return in_new_york(now).date()
