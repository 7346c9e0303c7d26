"""Section 15(a)(3)(B): a Market Maker's Percentage, Volume, Delta and Vega Thresholds in one class."""

from collections import deque
from fractions import Fraction

from mrxsim.exchange import reasons
from mrxsim.exchange.listings import Series
from mrxsim.exchange.prices import Side
from mrxsim.exchange.reasons import Why
from mrxsim.exchange.risk.members import Badge
from mrxsim.exchange.times import MILLISECOND


class Thresholds:
    def __init__(self, badge: Badge) -> None:
        self.badge = badge
        self.purge: Why | None = None  # stands until a re-entry indicator
        self.executions: deque[tuple[int, Series, Side, int]] = deque()
        self._volume = self._delta = self._vega = 0
        # By series and side: contracts executed in the period, and the size left after the latest.
        self._executed: dict[tuple[Series, Side], int] = {}
        self.left: dict[tuple[Series, Side], int] = {}

    def reset(self) -> None:
        self.executions.clear()
        self._executed.clear()
        self.left.clear()
        self._volume = self._delta = self._vega = 0

    def record(self, now: int, series: Series, side: Side, size: int, left: int) -> None:
        self.executions.append((now, series, side, size))
        self._add(series, side, size)
        self.left[series, side] = left

    def exceeded_by(self, series: Series, side: Side, size: int, left: int, now: int) -> Why | None:
        executions = self.executions
        while executions and now - executions[0][0] >= self.badge.window_ms * MILLISECOND:
            _, old_series, old_side, old_size = executions.popleft()
            self._add(old_series, old_side, -old_size)
        self.record(now, series, side, size, left)
        badge = self.badge
        for reason, limit, value in (
            (reasons.PERCENTAGE_THRESHOLD, badge.percentage, self._issue_percentage()),
            (reasons.VOLUME_THRESHOLD, badge.volume, self._volume),
            (reasons.DELTA_THRESHOLD, badge.delta, abs(self._delta)),
            (reasons.VEGA_THRESHOLD, badge.vega, abs(self._vega)),
        ):
            if limit is not None and value > limit:
                figure = f"{float(value):.2f}".removesuffix(".00")
                return reason.because(
                    f"{badge.id} reached {figure} in {series.underlying} within {badge.window_ms} ms, "
                    f"above its {limit}"
                )
        return None

    def _add(self, series: Series, side: Side, size: int) -> None:
        self._volume += size
        self._delta += side * size if series.call else -side * size
        self._vega += side * size
        executed = self._executed[series, side] = self._executed.get((series, side), 0) + size
        if not executed:
            del self._executed[series, side], self.left[series, side]

    def _issue_percentage(self) -> Fraction | int:
        """Long offsets short among calls and among puts. The rule has no rounding, so this is exact."""
        if self.badge.percentage is None:
            return 0
        net = {True: Fraction(0), False: Fraction(0)}
        for (series, side), executed in self._executed.items():
            net[series.call] += Fraction(100 * side * executed, executed + self.left[series, side])
        return abs(net[True]) + abs(net[False])
