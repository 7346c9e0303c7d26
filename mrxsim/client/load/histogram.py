"""HdrHistogram's buckets, at three significant digits.

The `hdrhistogram` package needs a C compiler on Linux for ARM, so it is used only to test this file.
"""

from collections import defaultdict
from collections.abc import Iterable
from fractions import Fraction
from math import ceil
from typing import Final

_EXACT_BITS: Final = 11  # 2,048 steps in each power of two's range keep the error under 0.1%


class Histogram:
    def __init__(self, parts: Iterable["Histogram"] = ()) -> None:
        self.counts: defaultdict[int, int] = defaultdict(int)  # by the highest value of the bucket
        for part in parts:
            for top, count in part.counts.items():
                self.counts[top] += count

    def add(self, value: int) -> None:
        self.counts[bucket(value)] += 1

    @property
    def total(self) -> int:
        return sum(self.counts.values())

    def percentile(self, percent: float) -> int | None:
        """The least bucket top that this share of the values does not exceed."""
        wanted = ceil(Fraction(str(percent)) * self.total / 100)
        for top in sorted(self.counts):
            wanted -= self.counts[top]
            if wanted <= 0:
                return top
        return None


def bucket(value: int) -> int:
    spare_bits = value.bit_length() - _EXACT_BITS
    return value if spare_bits <= 0 else value | ((1 << spare_bits) - 1)
