"""One market's deadlines. They are plain values, so they can be inspected and stored."""

from heapq import heapify, heappop, heappush
from typing import Literal

from mrxsim.exchange.times import NEVER

Kind = Literal["posting", "route", "underlying", "imbalance", "opening-route", "auction"]
Timer = tuple[Kind, str, int]  # its kind, its series, and the key of its order or auction, if any


class Timers:
    def __init__(self) -> None:
        self.running: dict[Timer, tuple[int, int]] = {}
        self.deadline = NEVER
        self._heap: list[tuple[int, int, Timer]] = []
        self._started = 0

    def start(self, timer: Timer, deadline: int) -> None:
        self._started += 1
        self.running[timer] = (deadline, self._started)
        heappush(self._heap, (deadline, self._started, timer))
        self._tidy()

    def stop(self, timer: Timer) -> None:
        if self.running.pop(timer, None) is not None:
            self._tidy()

    def pop(self) -> Timer:
        """The timer that is due first; equal deadlines go in the order they started."""
        timer = self._heap[0][2]
        self.stop(timer)
        return timer

    def _tidy(self) -> None:
        heap = self._heap
        if len(heap) > 2 * len(self.running) + 64:
            heap[:] = [(deadline, number, timer) for timer, (deadline, number) in self.running.items()]
            heapify(heap)
        while heap and self.running.get(heap[0][2]) != heap[0][:2]:
            heappop(heap)
        self.deadline = heap[0][0] if heap else NEVER
