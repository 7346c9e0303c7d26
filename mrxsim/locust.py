"""A Locust user that holds one FIX session. Importing this lets gevent patch the process, as Locust does."""

from collections.abc import Callable, Sequence
from contextlib import ExitStack, suppress
from pathlib import Path
from time import monotonic, perf_counter_ns
from typing import ClassVar, Final, Literal
from urllib.parse import urlsplit

try:
    from locust import User
except ModuleNotFoundError as error:
    raise ModuleNotFoundError("mrxsim.locust needs mrxsim's extra: pip install '.[locust]'") from error

import gevent
from gevent.event import Event
from gevent.lock import Semaphore
from locust.exception import StopUser

from mrxsim.client.load.flow import Flow, Ladder, withdraw
from mrxsim.client.load.network import closed, open_socket
from mrxsim.client.load.plan import Plan, PlanError, Sender, make_plan
from mrxsim.client.load.prices import find_ladders
from mrxsim.client.load.session import LoadSession, Request, sending_time
from mrxsim.client.wire import ClientError
from mrxsim.config.load import ConfigError
from mrxsim.exchange.times import SECOND

__all__ = ["MrxUser"]

_NAMES: Final = {"orders": "order", "cancels": "cancel", "replaces": "replace", "quotes": "quote"}
# Shared by the users of one process.
_plans: dict[type, Plan] = {}
_ladders: dict[tuple[type, str], list[Ladder]] = {}
_finding_prices = Semaphore()
_in_use: set[str] = set()


class _Link:
    """A session on a blocking socket, with a greenlet that reads it."""

    def __init__(self, session: LoadSession, address: tuple[str, int], timeout_s: float) -> None:
        self.session = session
        self.lost: ClientError | None = None
        self.answer: tuple[str, bytes, int] = ("", b"", 0)  # the latest refusal, message and time
        self._timeout_s = timeout_s
        self._socket = open_socket(*address, timeout_s)
        self._socket.settimeout(min(timeout_s, session.tick_ns / SECOND))
        self._news, self._writing = Event(), Semaphore()
        self._reader = gevent.spawn(self._read)

    def answered(self, session: LoadSession, request: Request, refusal: str, message: bytes) -> None:
        self.answer = (refusal, message, perf_counter_ns())

    def exchange(self, done: Callable[[], bool]) -> None:
        self._flush()
        deadline = monotonic() + self._timeout_s
        while not done():
            if self.lost is not None:
                raise self.lost
            self._news.clear()
            if not self._news.wait(max(0, deadline - monotonic())):
                raise ClientError(f"no answer in {self._timeout_s:g} s")

    def log_on(self) -> None:
        self.session.log_on()
        self.exchange(lambda: self.session.logged_on)

    def ask(self, session: LoadSession) -> bytes:
        number = session.next_out - 1
        self.exchange(lambda: session.last_finished == number)
        return self.answer[1]

    def close(self) -> None:
        self._reader.kill()
        self._socket.close()

    def _flush(self) -> None:
        with self._writing:
            data = bytes(self.session.output)
            self.session.output.clear()
            try:
                self._socket.sendall(data)
            except OSError:
                self.lost = self.lost or closed(self.session)

    def _read(self) -> None:
        while self.lost is None:
            try:
                if not (data := self._socket.recv(65536)):
                    raise closed(self.session)
                self.session.feed(data, self)
            except TimeoutError:
                pass
            except (ClientError, OSError) as error:
                self.lost = error if isinstance(error, ClientError) else closed(self.session)
            self.session.keep_alive(perf_counter_ns())
            if self.session.output:
                self._flush()
            self._news.set()


class MrxUser(User):
    """Each method sends one request, waits for its first answer, and gives Locust the time."""

    abstract = True
    host = "127.0.0.1:9878"
    # Each means what the option of `mrxsim load` does.
    config: ClassVar[str | Path | None] = None
    comp_ids: ClassVar[Sequence[str]] = ()
    target_comp_id: ClassVar[str] = "MCRY"
    series: ClassVar[Sequence[str]] = ()
    price: ClassVar[str | None] = None
    timeout: ClassVar[float] = 10
    role: ClassVar[Literal["order", "quote"]] = "order"

    _link: _Link | None = None

    def on_start(self) -> None:
        began = perf_counter_ns()
        try:
            plan = self._plan()
            link = self._link = self._log_on(plan)
            self._record("logon", perf_counter_ns() - began)
            key = (type(self), str(self.host))
            with _finding_prices:
                if key not in _ladders:
                    _ladders[key] = find_ladders(plan, link.session, link.ask)
        except (ClientError, ConfigError, PlanError) as error:
            self._record("logon", perf_counter_ns() - began, error)
            self._release()
            raise StopUser from error
        self._flow = Flow(_ladders[key], None)

    def on_stop(self) -> None:
        if self._link is None:
            return
        link, session = self._link, self._link.session
        try:
            with suppress(ClientError):
                session.time = sending_time()
                withdraw(session, self.role == "quote")
                link.exchange(lambda: not session.waiting)
                session.log_out()
                link.exchange(lambda: session.logged_out)
        finally:
            self._release()

    def order(self) -> None:
        """A limit order, which rests or trades."""
        self._request("orders")

    def cancel(self) -> None:
        """Cancel the oldest resting order. With none, send one."""
        self._request("cancels")

    def replace(self) -> None:
        """Change the oldest resting order's price and size. With none, send one."""
        self._request("replaces")

    def quote(self) -> None:
        """A two-sided quote, on a quote session."""
        self._request("quotes")

    def auction(self) -> None:
        """Start a facilitation."""
        self._request("auctions")

    def _request(self, kind: str) -> None:
        link = self._link
        if link is None:
            raise StopUser
        session = link.session
        number, began, session.time = session.next_out, perf_counter_ns(), sending_time()
        name = _NAMES.get(self._flow.send(session, kind, began), "auction")
        try:
            link.exchange(lambda: number not in session.waiting)
        except ClientError as error:
            session.waiting.pop(number, None)
            self._record(name, perf_counter_ns() - began, error)
            if link.lost is not None:
                raise StopUser from error
        else:
            refusal, _, answered = link.answer
            self._record(name, answered - began, ClientError(ascii(refusal)[1:-1]) if refusal else None)

    def _plan(self) -> Plan:
        if type(self) not in _plans:
            quoting = self.role == "quote"
            if quoting and self.price is None:
                raise PlanError("a quoting user needs a `price`, as it cannot send the orders that find one")
            _plans[type(self)] = make_plan(
                None if self.config is None else Path(self.config),
                comp_ids=() if quoting else self.comp_ids,
                quote_comp_ids=self.comp_ids if quoting else (),
                target_comp_id=self.target_comp_id,
                series=self.series,
                price=self.price,
                mix="quotes=1" if quoting else "orders=1",
            )
        return _plans[type(self)]

    def _log_on(self, plan: Plan) -> _Link:
        refusal = "this process has them all"
        for sender in self._own_first(plan.quote_sessions or plan.order_sessions):
            if sender.comp_id in _in_use:
                continue
            _in_use.add(sender.comp_id)
            with ExitStack() as undo:
                undo.callback(_in_use.discard, sender.comp_id)
                link = _Link(LoadSession(sender, plan.target_comp_id), self._address(), self.timeout)
                undo.callback(link.close)
                try:
                    link.log_on()
                except ClientError as error:
                    if link.lost is None:
                        raise
                    refusal = str(error)
                else:
                    undo.pop_all()
                    return link
        raise ClientError(f"no session is free for this user: {refusal}")

    def _own_first(self, senders: list[Sender]) -> list[Sender]:
        """Workers deal the sessions out. If two reach for the same one, the venue turns the second away."""
        workers = max(1, getattr(self.environment.parsed_options, "expect_workers", 1))
        own = getattr(self.environment.runner, "worker_index", 0) % workers
        others = [sender for index, sender in enumerate(senders) if index % workers != own]
        return senders[own::workers] + others[::-1]

    def _address(self) -> tuple[str, int]:
        with suppress(ValueError):
            parts = urlsplit(f"//{str(self.host).rpartition('://')[2]}")
            if parts.hostname:
                return parts.hostname, parts.port or 9878
        raise PlanError(f"the host is {self.host!r}; expected one such as 127.0.0.1:9878")

    def _release(self) -> None:
        link, self._link = self._link, None
        if link is not None:
            _in_use.discard(link.session.comp_id)
            link.close()

    def _record(self, name: str, nanoseconds: int, error: Exception | None = None) -> None:
        self.environment.events.request.fire(
            request_type="FIX", name=name, response_time=nanoseconds / 1e6, response_length=0, exception=error
        )
