"""One TCP connection: a thin shell of sockets and timers around a session."""

import asyncio
import socket
from contextlib import suppress
from functools import partial
from time import time_ns
from typing import cast

import structlog

from mrxsim import limits
from mrxsim.dialect.port import Port
from mrxsim.exchange import reasons
from mrxsim.exchange.times import NEVER, SECOND
from mrxsim.fix.framing import Framer, Garbled
from mrxsim.fix.message import Message
from mrxsim.fix.outbox import Resend
from mrxsim.server.armed import Armed
from mrxsim.server.inflow import Inflow, Need
from mrxsim.server.logon import logon_problem
from mrxsim.server.pipeline import Pipeline
from mrxsim.server.sender import Sender

log = structlog.get_logger()
_MOMENT_S = 0.002  # long enough for the loop to poll its sockets
EARLY_INPUT = "the client sent more before it had the Logon reply"


class Gateway:
    def __init__(self, pipeline: Pipeline) -> None:
        self.pipeline = pipeline
        self.entries = {entry.comp_id: entry for entry in pipeline.engine.config.sessions}
        self.connections: set[Connection] = set()
        self.by_comp_id: dict[str, Connection] = {}
        self.armed: dict[str, Armed] = {}  # by CompID, for sessions with a fault injected
        self.accepting = True


class Connection:
    """An asyncio.Protocol, which a compiled class cannot inherit from."""

    def __init__(self, gateway: Gateway) -> None:
        self.peer = self._host = ""
        self.port: Port | None = None
        self.leaving = False  # its socket has ended or is about to
        self._gateway = gateway
        self._pipeline = gateway.pipeline
        self._outbox = gateway.pipeline.engine.outbox
        self._loop = asyncio.get_running_loop()
        self._framer = Framer()
        self._inflow: Inflow | None = None
        self._sender: Sender | None = None
        self._need: Need = "bytes"
        self._reading = True
        self._lost = False
        self._logged_on = False
        self._logon_unanswered = False
        self._garbled = 0
        self._timer: asyncio.TimerHandle | None = None
        self._armed_for = NEVER
        self._close_wait_s = limits.CLOSE_WAIT_S

    @property
    def backlogged(self) -> bool:
        """Its input waits for the venue."""
        return self._need != "bytes"

    @property
    def unsent_bytes(self) -> int:
        return 0 if self._sender is None or self._lost else self._sender.unsent_bytes

    # The socket

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._transport = cast(asyncio.Transport, transport)
        self._host, port_number, *_ = transport.get_extra_info("peername") or ("0.0.0.0", 0)
        self.peer = f"{self._host}:{port_number}"
        self._gateway.connections.add(self)
        if not self._gateway.accepting:
            self.abort()
        elif len(self._gateway.connections) > limits.CONNECTIONS:
            self._turn_away(f"the venue already has its limit of {limits.CONNECTIONS} connections")
        else:
            # With HeartBtInt 0, only TCP can notice that the other machine is gone.
            transport.get_extra_info("socket").setsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE, 1)
            text = f"no valid Logon within {limits.LOGON_WAIT_S:g} s"
            self._timer = self._loop.call_later(limits.LOGON_WAIT_S, self._turn_away, text)

    def data_received(self, data: bytes) -> None:
        if self.leaving:
            return
        self._framer.feed(data)
        if self._need == "bytes":
            self.resume()
        else:
            self._set_reading(False)

    def eof_received(self) -> bool:
        """Whole messages that came before the end are still answered."""
        self.leaving = True
        self._reading = False
        if self._need == "bytes":
            self.resume()
        return self._transport.get_extra_info("sslcontext") is None  # TLS cannot stay half open

    def connection_lost(self, exc: Exception | None) -> None:
        self.leaving = self._lost = True
        self._gateway.connections.discard(self)
        self._set_timer(None)
        self.release_output()  # which stops the timer of a delay
        if self._inflow is not None and self._inflow.task is None:
            self._release()

    def pause_writing(self) -> None:
        if self._sender is not None:
            self._sender.set_paused(True)

    def resume_writing(self) -> None:
        if self._sender is not None:
            self._sender.set_paused(False)

    def abort(self) -> None:
        self.leaving = True
        self._transport.abort()

    def _set_reading(self, reading: bool) -> None:
        """A client that sends faster than the venue works is slowed by TCP."""
        if reading != self._reading and not self.leaving:
            self._reading = reading
            (self._transport.resume_reading if reading else self._transport.pause_reading)()

    # Input

    def resume(self) -> None:
        if self._lost or self._pipeline.stopped:
            return
        self._outbox.set_time(time_ns())
        try:
            self._need = self._before_logon() if self._inflow is None else self._inflow.run()
        except Exception:
            self._fault()
            return
        if self._need == "batch":
            self._pipeline.defer(self)
        elif self._need == "bytes":
            self._set_reading(True)
            if self.leaving:
                self._hang_up()
            self._pipeline.request_commit()

    def drained(self) -> None:
        assert self._inflow is not None
        self._inflow.task = None
        if self._lost:
            self._release()
        elif self._need == "task" or (self.leaving and self._need == "bytes"):
            self.resume()

    def _hang_up(self) -> None:
        if self.port is None or self._inflow is None:
            if not self._transport.is_closing():  # see Sender.close
                self._transport.close()
        elif self._inflow.task is None and self.port.session.state != "closing":
            self.port.session.note("session", "the client closed its socket")
            self.port.session.state = "closing"
            self.release_output()  # cancel on disconnect must not wait for a delay

    def _before_logon(self) -> Need:
        while not self._transport.is_closing() and (item := self._framer.next()) is not None:
            if not isinstance(item, Garbled):
                return self._log_on(item)
            self._garbled += 1
            if item.fatal or self._garbled > limits.GARBLED_BEFORE_LOGON:
                self._turn_away(f"no valid Logon: {item.text}")
            elif self._garbled == 1:
                why = reasons.GARBLED.because(f"{item.text}: {item.raw[:80]!r}")
                self._pipeline.refusals.connection(self.peer, why)
        return "bytes"

    def _log_on(self, logon: Message) -> Need:
        gateway = self._gateway
        comp_id = logon.fields.get(49, "")
        problem = logon_problem(logon, self._host, gateway.entries)
        live = gateway.by_comp_id.get(comp_id)
        if not problem and live is not None:
            if live.leaving:
                # A quick reconnect can overtake the end of the old socket.
                live.abort()
                self._framer.put_back(logon)
                return "batch"
            problem = f"{comp_id} is already logged on from {live.peer}"
        if problem:
            self._turn_away(problem, comp_id if comp_id in gateway.entries else "")
            return "bytes"
        engine = self._pipeline.engine
        port = self.port = engine.ports[comp_id]
        gateway.by_comp_id[comp_id] = self._pipeline.links[comp_id] = self
        self._sender = Sender(self._transport, partial(engine.reader.sent, port.session.number), self._fault)
        self._inflow = Inflow(port, self._framer, self._pipeline, self)
        self.follow_faults()
        self._set_timer(None)
        self._logged_on = self._logon_unanswered = port.session.log_on(logon)
        if self._logged_on:
            port.send_restatements()
        if self._logged_on and self._pipeline.refusals.may_log(comp_id, "logon"):
            log.info("logon", session=comp_id, peer=self.peer)
        # Whatever the last disconnect cancels must go first, or it could take a new order with it.
        return "batch"

    def _turn_away(self, problem: str, comp_id: str = "") -> None:
        self._pipeline.refusals.connection(self.peer, reasons.LOGON_REFUSED.because(problem), comp_id)
        self.leaving = True
        self._transport.close()

    def _fault(self) -> None:
        self._pipeline.fail(
            f"the gateway failed on a connection of {self.port.comp_id if self.port else 'nobody'}"
        )
        self.abort()

    def _release(self) -> None:
        """Free the session, once its last commands have been applied."""
        assert self.port is not None and self._inflow is not None
        if self._pipeline.stopped:
            return
        self._outbox.set_time(time_ns())
        self._inflow.finish()
        if self._inflow.task is not None:
            return
        comp_id = self.port.comp_id
        del self._gateway.by_comp_id[comp_id], self._pipeline.links[comp_id]
        if comp_id in self._gateway.armed:
            self._gateway.armed[comp_id].faults.pop("silence", None)  # the next connection is answered
        # A refused Logon does not end the wait that follows a restart.
        awaited = self.port.session.connected and not self._logged_on
        self.port.session.disconnected()
        self.port.session.connected = awaited
        self._pipeline.disconnected(self.port, self._logged_on)
        if self._logged_on and self._pipeline.refusals.may_log(comp_id, "disconnect"):
            log.info("disconnected", session=comp_id)

    # Injected faults

    def follow_faults(self) -> None:
        """After a change in `Gateway.armed`. A session that is not in it runs no code of faults."""
        assert self.port is not None and self._inflow is not None
        armed = self._gateway.armed.get(self.port.comp_id)
        self._inflow.decoder = armed or self._pipeline.engine.translator

    def hold_output(self, until: float) -> None:
        if self._sender is not None:
            self._sender.hold_until(until)

    def release_output(self) -> None:
        if self._sender is not None:
            self._sender.release()

    def _write_with_faults(self, output: list[bytes], resends: list[tuple[int, Resend]]) -> None:
        assert self.port is not None and self._sender is not None
        armed = self._gateway.armed[self.port.comp_id]
        if output or resends:
            armed.write(self._sender, output, resends)
            self._pipeline.request_commit()  # for its notes
        if self.port.session.state == "closing" and "silence" in armed.faults:
            self._close_wait_s = _MOMENT_S  # what it holds would never be written
        if not armed.faults:
            del self._gateway.armed[self.port.comp_id]
            self.follow_faults()

    # Output and time

    def flush(self) -> None:
        """Called after each commit that stored something of this session's."""
        assert self.port is not None and self._sender is not None
        session = self.port.session
        output, resends = session.output, session.resends
        session.output, session.resends = [], []
        if self._transport.is_closing():
            return
        if self._logon_unanswered:
            self._logon_unanswered = False
            self._note_early_input()
        overflow = self._sender.overflow(len(resends))
        if overflow:
            session.notify("session-ended", f"{overflow}. It can log on again and ask for a resend")
            self.abort()
            return
        if self._gateway.armed and self.port.comp_id in self._gateway.armed:
            self._write_with_faults(output, resends)
        else:
            self._sender.write(output, resends)
        if session.state == "closing":
            if not self._sender.closing:
                self.leaving = True
                self._sender.close()
                self._set_timer(self._loop.call_later(self._close_wait_s, self.abort))
        elif session.deadline < self._armed_for:
            self._arm(session.deadline)

    def _note_early_input(self) -> None:
        """Just before the Logon reply is written. No timestamp could prove this later."""
        assert self.port is not None
        early = self._framer.has_input()
        if not early and self._transport.get_extra_info("sslcontext") is None:
            with suppress(OSError), self._transport.get_extra_info("socket").dup() as twin:
                twin.setblocking(False)
                early = bool(twin.recv(64, socket.MSG_PEEK).strip())
        if early:
            self.port.session.note("session", EARLY_INPUT)
            self._pipeline.request_commit()

    def _arm(self, deadline: int) -> None:
        self._set_timer(self._loop.call_later(max(0, deadline - time_ns()) / SECOND + 0.001, self._on_timer))
        self._armed_for = deadline

    def _set_timer(self, timer: asyncio.TimerHandle | None) -> None:
        if self._timer is not None:
            self._timer.cancel()
        self._timer = timer

    def _on_timer(self) -> None:
        """uvloop runs timers before it reads. After a pause of ours, a client would seem silent."""
        self._set_timer(self._loop.call_later(_MOMENT_S, self._tick))

    def _tick(self) -> None:
        assert self.port is not None
        session = self.port.session
        self._armed_for = NEVER
        self._outbox.set_time(time_ns())
        if self._need != "bytes":
            # We are busy with its earlier messages, and have not looked for newer ones.
            session.heard()
        session.tick()
        if session.state == "closing":
            # A silent client may not be reading either, and cancel on disconnect must not wait for it.
            self._close_wait_s = _MOMENT_S
        elif session.deadline < NEVER:
            self._arm(session.deadline)
        self._pipeline.request_commit()
