"""What a run counts. Latencies are microseconds from the time that a request was due."""

from collections import Counter, defaultdict
from math import ceil
from typing import Final

from mrxsim.client.load.histogram import Histogram, bucket
from mrxsim.client.load.session import Request
from mrxsim.exchange.times import SECOND

_INTERVALS: Final = 100
_REASONS: Final = 100  # a gateway's texts may each be different


class Tally:
    def __init__(self, duration_s: float) -> None:
        self.start = self.last_answer = 0
        self.interval = ceil(duration_s * 10 / _INTERVALS) * SECOND // 10
        self.answers = self.received = 0
        self.sending_s = self.busy_s = 0.0
        self.sent: defaultdict[str, int] = defaultdict(int)
        self.latency: defaultdict[str, Histogram] = defaultdict(Histogram)
        self.rejected: Counter[str] = Counter()  # by kind
        self.reasons: Counter[str] = Counter()
        self.send_lag = Histogram()
        # By interval. A latency belongs to the one in which its request was due.
        self.sent_in: defaultdict[int, int] = defaultdict(int)
        self.answered_in: defaultdict[int, int] = defaultdict(int)
        self.latency_in: defaultdict[int, Histogram] = defaultdict(Histogram)

    def send(self, requests: list[Request], now: int) -> None:
        self.sent_in[(now - self.start) // self.interval] += len(requests)
        for kind, due in requests:
            self.sent[kind] += 1
            self.send_lag.add((now - due) // 1000)

    def answer(self, request: Request, now: int, refusal: str) -> None:
        kind, due = request
        top = bucket((now - due) // 1000)
        self.latency[kind].counts[top] += 1
        self.latency_in[(due - self.start) // self.interval].counts[top] += 1
        self.answered_in[(now - self.start) // self.interval] += 1
        self.answers += 1
        self.last_answer = now
        if refusal:
            self.rejected[kind] += 1
            self.reasons[refusal if refusal in self.reasons or len(self.reasons) < _REASONS else "Other"] += 1
