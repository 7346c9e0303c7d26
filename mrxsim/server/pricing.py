"""What the house thinks a stock and its options are worth, as a function of the seed and the time."""

from functools import lru_cache
from hashlib import blake2b
from math import exp, log, sqrt
from statistics import NormalDist
from typing import Final

from mrxsim import limits
from mrxsim.config.models import Config
from mrxsim.exchange.listings import Series
from mrxsim.exchange.prices import BUY, CENT, INCREMENTS, SELL
from mrxsim.exchange.times import MILLISECOND, SECOND, day_of

_NORMAL: Final = NormalDist()
_TRADING_YEAR_S: Final = 252 * 23_400
_SPANS_S: Final = tuple(2**power for power in range(15))  # from a second to four and a half hours
# Each span's noise adds to a move's variance. Summed, they give about 4.6 times that of a random walk.
_WEIGHT: Final = 1 / sqrt(4.6)


class Pricing:
    def __init__(self, config: Config) -> None:
        self._volatility = config.house.volatility_percent / 100
        self._seed = config.market.seed
        self._tick = config.living.tick_ms * MILLISECOND if config.living.enabled else 0
        self._centres = {
            entry.symbol: entry.price or sorted(entry.strikes)[len(entry.strikes) // 2]
            for entry in config.underlyings
        }

    def spot(self, symbol: str, now: int) -> int:
        if not self._tick:
            return self._centres[symbol]
        wander = _wander(self._seed, symbol, now - now % self._tick)
        return max(CENT, round(self._centres[symbol] * exp(self._volatility * wander)))

    def value(self, series: Series, now: int) -> int:
        """Black-Scholes with no interest or dividend."""
        spot, strike = self.spot(series.underlying, now), series.strike
        years = max((series.expiry - day_of(now)).days, 1) / 365
        deviation = self._volatility * sqrt(years)
        upper = log(spot / strike) / deviation + deviation / 2
        call = spot * _NORMAL.cdf(upper) - strike * _NORMAL.cdf(upper - deviation)
        return max(0, round(call if series.call else call - spot + strike))

    def market(self, series: Series, now: int, steps_wider: int = 0) -> tuple[int, int]:
        """A bid and an offer 2% of the value either side, from 2 to 15 cents."""
        increments = INCREMENTS[series.category]
        value = self.value(series, now)
        edge = min(max(value // 50, 2 * CENT), 15 * CENT)
        bid, ask = increments.round_inferior(value - edge, BUY), increments.round_inferior(value + edge, SELL)
        for _ in range(steps_wider):
            bid, ask = increments.inferior(bid, BUY), increments.inferior(ask, SELL)
        return max(bid, 0), ask


@lru_cache(maxsize=limits.MEMO_ENTRIES)
def _wander(seed: int, symbol: str, now: int) -> float:
    """The log of the price over its centre, at 100% volatility.

    A random walk would need its whole past. This sums seeded noise at spans that double, each joined by
    straight lines: it moves like one from a second to hours, and over days it stays near the centre.
    """
    total = 0.0
    for span_s in _SPANS_S:
        index, rest = divmod(now, span_s * SECOND)
        before, after = (_noise(f"{seed}/{symbol}/{span_s}/{index + step}") for step in (0, 1))
        total += (before + (after - before) * rest / (span_s * SECOND)) * sqrt(span_s / _TRADING_YEAR_S)
    return total * _WEIGHT


def _noise(key: str) -> float:
    bits = int.from_bytes(blake2b(key.encode(), digest_size=4).digest())
    return _NORMAL.inv_cdf((bits + 0.5) / 2**32)
