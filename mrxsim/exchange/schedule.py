"""The venue's place in the trading day, when it follows the calendar."""

from datetime import date

from mrxsim.exchange import calendar
from mrxsim.exchange.calendar import Step
from mrxsim.exchange.times import NEVER, day_of


class Schedule:
    def __init__(self, followed: bool) -> None:
        self.deadline = 0 if followed else NEVER
        self.day = date.min
        self.to_come: list[tuple[Step, int]] = []

    def pop(self, now: int) -> tuple[Step, int] | None:
        """The next step that is due, and its time. A start in mid-day takes the earlier steps at once."""
        if not self.to_come:
            self._plan(now)
        due = self.to_come.pop(0) if self.to_come[0][1] <= now else None
        # After the last step, the next call plans the next day.
        self.deadline = self.to_come[0][1] if self.to_come else now
        return due

    def _plan(self, now: int) -> None:
        if self.day != date.min:
            self.day = calendar.next_trading_day(self.day)
            self.to_come = list(calendar.steps(self.day).items())
            return
        today = day_of(now)
        lasts = calendar.is_trading_day(today) and now < calendar.steps(today)["end"]
        self.day = today if lasts else calendar.next_trading_day(today)
        self.to_come = [(step, max(at, now)) for step, at in calendar.steps(self.day).items()]
