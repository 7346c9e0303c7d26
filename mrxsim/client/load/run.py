"""A run: log on, send on a fixed schedule, wait for the answers, clear the books and log out."""

import gc
from collections.abc import Callable
from contextlib import closing, suppress
from dataclasses import dataclass
from itertools import cycle
from random import Random
from ssl import SSLContext
from time import perf_counter_ns, thread_time_ns
from typing import Final

from mrxsim.client.load.flow import Flow, withdraw
from mrxsim.client.load.network import Network
from mrxsim.client.load.plan import Plan
from mrxsim.client.load.prices import find_ladders
from mrxsim.client.load.session import LoadSession, Request, sending_time
from mrxsim.client.load.tally import Tally
from mrxsim.client.wire import ClientError
from mrxsim.exchange.times import SECOND

MOST_WAITING: Final = 500_000  # requests without an answer, which also bounds the unsent bytes
_TURN_REQUESTS: Final = 200  # sent between two looks at the sockets
_DRAWN_KINDS: Final = 1_000


@dataclass(frozen=True)
class Schedule:
    rate: float
    duration_s: float
    seed: int = 0
    timeout_s: float = 10

    @property
    def requests(self) -> int:
        return max(1, round(self.rate * self.duration_s))


class Run:
    def __init__(
        self, plan: Plan, schedule: Schedule, host: str, port: int, tls: SSLContext | None = None
    ) -> None:
        self.plan, self.schedule, self.host, self.port = plan, schedule, host, port
        self._tls = tls
        self.tally = Tally(schedule.duration_s)
        self.problems: list[str] = []
        self.series: list[str] = []
        self.unanswered: list[tuple[str, str, Request]] = []  # CompID, id and request
        self.interrupted = False  # may be set from a signal handler
        self._ordering = [LoadSession(sender, plan.target_comp_id) for sender in plan.order_sessions]
        self._quoting = [LoadSession(sender, plan.target_comp_id) for sender in plan.quote_sessions]
        self._sessions = self._ordering + self._quoting
        self._network = Network(self)
        self._measuring = False
        self._last_answer = b""

    def run(self, progress: Callable[[Tally, float], None] = lambda tally, elapsed_s: None) -> None:
        """Raises ClientError if it cannot start. What goes wrong later is in `problems`."""
        with closing(self._network):
            self._log_on()
            ladders = find_ladders(self.plan, self._sessions[0], self._ask)
            self.series = [ladder.series_id for ladder in ladders]
            keeps_stock = "cancels" in self.plan.mix or "replaces" in self.plan.mix
            self._measure(Flow(ladders, self.schedule.seed, keeps_stock), progress)
            with suppress(ClientError):
                self._leave()

    def answered(self, session: LoadSession, request: Request, refusal: str, message: bytes) -> None:
        if self._measuring:
            self.tally.answer(request, self._network.read_at, refusal)
        else:
            self._last_answer = message

    def _log_on(self) -> None:
        for session in self._sessions:
            self._network.connect(session, self.host, self.port, self.schedule.timeout_s, self._tls)
            session.log_on()
            self._network.flush(session)
        self._expect(lambda: all(session.logged_on for session in self._sessions), "a Logon")

    def _ask(self, session: LoadSession) -> bytes:
        number = session.next_out - 1
        self._expect(lambda: session.last_finished == number, "the order that finds a price; try --price")
        return self._last_answer

    def _expect(self, done: Callable[[], bool], what: str) -> None:
        self._network.wait(lambda: self.interrupted or done(), self.schedule.timeout_s)
        if self.interrupted:
            raise ClientError("interrupted before the first request")
        if not done():
            raise ClientError(
                f"{self.host}:{self.port} took over {self.schedule.timeout_s:g} s to answer {what}"
            )

    def _measure(self, flow: Flow, progress: Callable[[Tally, float], None]) -> None:
        tally = self.tally
        received, busy = sum(session.received for session in self._sessions), thread_time_ns()
        gc.freeze()  # or a full collection would pause the schedule
        self._measuring, tally.start = True, perf_counter_ns()
        try:
            self._send_all(flow, progress)
        except ClientError as error:
            self.problems.append(str(error))
        tally.sending_s = (perf_counter_ns() - tally.start) / SECOND
        tally.busy_s = (thread_time_ns() - busy) / SECOND
        self._await_answers(progress)
        self._measuring = False
        gc.unfreeze()
        tally.received = sum(session.received for session in self._sessions) - received
        for session in self._sessions:
            prefix = session.prefix.decode()
            self.unanswered += [(session.comp_id, f"{prefix}{n}", r) for n, r in session.waiting.items()]

    def _send_all(self, flow: Flow, progress: Callable[[Tally, float], None]) -> None:
        """Request n is due at n / rate, whatever has become of the earlier ones."""
        tally, network, schedule = self.tally, self._network, self.schedule
        total, gap, start = schedule.requests, SECOND / schedule.rate, tally.start
        give_up = start + (schedule.duration_s + schedule.timeout_s) * SECOND
        random, mix = Random(f"kinds {schedule.seed}"), self.plan.mix
        ordering, quoting = cycle(self._ordering), cycle(self._quoting)
        kinds: list[str] = []
        number, due, next_progress = 0, start, start + SECOND
        while number < total:
            now = perf_counter_ns()
            if now >= due:
                time, last = sending_time(), min(total, number + _TURN_REQUESTS)
                turn: dict[LoadSession, list[Request]] = {}
                while due <= now and number < last:
                    kinds = kinds or random.choices(list(mix), list(mix.values()), k=_DRAWN_KINDS)
                    kind = kinds.pop()
                    session = next(quoting if kind == "quotes" else ordering)
                    session.time = time
                    turn.setdefault(session, []).append((flow.send(session, kind, due), due))
                    number += 1
                    due = start + int(number * gap)
                for session, requests in turn.items():
                    tally.send(requests, perf_counter_ns())
                    network.flush(session)
            if now >= next_progress:
                next_progress = now + SECOND
                progress(tally, (now - start) / SECOND)
            if self.interrupted:
                raise ClientError("interrupted")
            if number - tally.answers > MOST_WAITING:
                raise ClientError(f"stopped with over {MOST_WAITING} requests waiting for an answer")
            if now > give_up and number < total:
                raise ClientError(
                    f"stopped {schedule.timeout_s:g} s after the end, still behind the schedule"
                )
            network.poll(0 if number == total else (due - perf_counter_ns()) / SECOND)

    def _await_answers(self, progress: Callable[[Tally, float], None]) -> None:
        network, deadline = self._network, perf_counter_ns() + self.schedule.timeout_s * SECOND
        # A Ctrl-C that ended the sending still waits for the answers. One that comes now ends the wait.
        interrupted_before = self.interrupted
        while (left_s := (deadline - perf_counter_ns()) / SECOND) > 0:
            if self.interrupted and not interrupted_before:
                self.problems.append("interrupted")
                return
            # The first lost session says what happened. The rest show as unanswered requests.
            try:
                if network.wait(lambda: not any(s.waiting for s in network.sockets), min(left_s, 1)):
                    return
                progress(self.tally, (perf_counter_ns() - self.tally.start) / SECOND)
            except ClientError as error:
                self.problems = self.problems or [str(error)]

    def _leave(self) -> None:
        network = self._network
        for session in network.sockets:
            session.time = sending_time()
            withdraw(session, session in self._quoting)
        # A gateway may drop what it has not yet passed on when the Logout comes.
        wait_s = 0 if self.unanswered else self.schedule.timeout_s
        network.wait(lambda: not any(session.waiting for session in network.sockets), wait_s)
        for session in network.sockets:
            session.log_out()
        network.wait(lambda: all(session.logged_out for session in network.sockets), wait_s or 1)
