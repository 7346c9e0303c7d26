"""The acceptor's side of one FIX 4.2 session: messages and time in; bytes and a deadline out."""

from dataclasses import dataclass
from typing import Final, Literal

from mrxsim import limits
from mrxsim.fix import checks, codec
from mrxsim.fix.gap import EarlyMessages
from mrxsim.fix.message import (
    BEGIN_STRING,
    SESSION_TYPES,
    WRONG_VALUE,
    Fault,
    Message,
    text_field,
    type_of,
    whole_number,
)
from mrxsim.fix.outbox import NOTE, RECEIVED, SENT, Outbox, Resend, Transcript
from mrxsim.fix.timestamps import parse_timestamp

SECOND: Final = 1_000_000_000
NEVER: Final = 2**62 - 1  # the most that compiled code holds without a big integer
STARTED_AFRESH: Final = "both sequence numbers are 1 again"
_ASK_AGAIN_NS: Final = 10 * SECOND
_ANY_SKEW_NS: Final = NEVER // 2
_NO_TIME: Final = -_ANY_SKEW_NS - 1  # beyond any skew

# "closing" still has output to write; "logging-out" waits for the answer to our Logout.
State = Literal["disconnected", "active", "logging-out", "closing"]


@dataclass(frozen=True)
class SessionOptions:
    comp_id: str
    our_comp_id: str
    allow_reset: bool = True
    skew_s: int = 120  # zero turns the check of SendingTime off
    silence_ms: int = 0  # section 18's silent period; zero leaves it to HeartBtInt


class Session(Transcript):
    def __init__(self, options: SessionOptions, number: int, outbox: Outbox) -> None:
        super().__init__(options.comp_id, number)
        self.options = options
        self.outbox = outbox
        self._our_comp_id = options.our_comp_id
        self._sender = f"\x0149={options.our_comp_id}\x0152="
        self._target = f"\x0156={options.comp_id}\x01"
        self.state: State = "disconnected"
        self.output: list[bytes] = []
        self.resends: list[tuple[int, Resend]] = []  # each with its position in the output
        self.notices: list[tuple[str, str]] = []  # refusals for the process log: reason code and detail
        # What resets and gap fills have put between the sequence numbers and the counts of messages.
        self.received_offset = self.sent_offset = 0
        self.heartbeat_ns = 0
        self.early = EarlyMessages()
        self._skew_ns = options.skew_s * SECOND
        self._usual_skew_ns = min(self._skew_ns or _ANY_SKEW_NS, _ANY_SKEW_NS)
        self._gap_end = 0
        self._gap_asked = (0, 0)  # when, and from which number
        self._last_received = self._last_sent = self._logout_sent = 0
        self._testing = False
        self._sending_time = ""
        self._sending_time_ns = _NO_TIME

    # Output

    def send(self, msg_type: str, body: str, code: str = "", detail: str = "") -> None:
        """Number and log a message. If nobody is connected, it waits in the store for a resend."""
        outbox = self.outbox
        number = self.next_out
        self.next_out = number + 1
        raw = codec.frame(
            f"35={msg_type}\x0134={number}{self._sender}{outbox.sending_time}{self._target}{body}"
        )
        if not self.unstored:
            outbox.changed.append(self)
        self.add((SENT, number, outbox.command, outbox.now, raw, code, detail))
        if self.state == "active":
            self.output.append(raw)
            self._last_sent = outbox.now

    def record(self, message: Message, code: str = "", detail: str = "") -> None:
        self._log(RECEIVED, message.number, message.raw, code, detail)

    def record_raw(self, number: int, raw: bytes) -> None:
        self._log(RECEIVED, number, raw, "", "")

    def note(self, code: str, detail: str, raw: bytes = b"") -> None:
        self._log(NOTE, 0, raw, code, detail)

    def notify(self, code: str, detail: str, raw: bytes = b"") -> None:
        """A note that is also a refusal."""
        self.note(code, detail, raw)
        self.notices.append((code, detail))

    def reject(self, message: Message, fault: Fault) -> None:
        body = f"45={int(message.fields[34])}\x01"
        if fault.tag is not None:
            body += f"371={fault.tag}\x01"
        if message.type:
            body += f"372={message.type[:20]}\x01"
        if fault.code is not None:
            body += f"373={fault.code}\x01"
        self.send("3", body + text_field(fault.text), "session-reject", fault.text)
        self.notices.append(("session-reject", fault.text))

    def log_out(self, text: str) -> None:
        """An orderly Logout, which waits briefly for its answer."""
        if self.state == "active":
            self.send("5", text_field(text), "session", text)
            self.state = "logging-out"
            self._logout_sent = self.outbox.now

    def end(self, text: str, code: str = "session-ended") -> None:
        """Logout and close."""
        if self.state == "active":
            self.send("5", text_field(text), code, text)
            self.notices.append((code, text))
        else:
            self.notify(code, text)
        self.state = "closing"

    def start_afresh(self, text: str) -> None:
        """End this FIX session. The next one numbers from 1 in both directions."""
        if self.state == "active":
            self.send("5", text_field(text), "session", text)
        if self.state != "disconnected":
            self.state = "closing"
        if self.state != "disconnected" or self.next_in > 1 or self.next_out > 1:
            self.note("session", STARTED_AFRESH)
            self._restart_numbers()

    def _restart_numbers(self) -> None:
        self.received_offset += self.next_in - 1
        self.sent_offset += self.next_out - 1
        self.next_in = self.next_out = 1
        self.reset_entry = self.logged
        self.early = EarlyMessages()
        self._gap_end = 0

    def disconnected(self) -> None:
        self.state = "disconnected"
        self.connected = False
        self.output = []
        self.resends = []
        self.early = EarlyMessages()
        self._gap_end = 0
        self.note("session", "disconnected")

    def _log(self, kind: int, number: int, raw: bytes, code: str, detail: str) -> None:
        outbox = self.outbox
        if not self.unstored:
            outbox.changed.append(self)
        self.add((kind, number, outbox.command, outbox.now, raw, code, detail))

    # Input

    def log_on(self, logon: Message) -> bool:
        """The first message of a connection, whose CompIDs are this session's. False if it is refused."""
        self.state = "active"
        self.heard()
        self.record(logon)
        answered = self._answer_logon(logon)
        self.connected = self.connected or answered
        return answered

    def accept(self, message: Message) -> bool:
        """Take the usual application message, which needs no word from the session layer.

        Anything else is left untouched for `receive`. The caller records what is taken.
        """
        fields = message.fields
        sent = fields.get(52, "")
        if sent != self._sending_time:
            self._sending_time = sent
            self._sending_time_ns = parse_timestamp(sent) or _NO_TIME
        if (
            message.fault is None
            and (fields.get(34) == str(self.next_in) or whole_number(fields.get(34, "")) == self.next_in)
            and message.type not in SESSION_TYPES
            and fields.get(49) == self.comp_id
            and fields.get(56) == self._our_comp_id
            and fields[8] == BEGIN_STRING
            and (43 not in fields or fields[43] == "N")
            and (97 not in fields or fields[97] == "N")
            and 122 not in fields
            and abs(self._sending_time_ns - self.outbox.now) <= self._usual_skew_ns
            and self.state == "active"
        ):
            message.taken_as = self.next_in
            self.next_in += 1
            self._last_received = self.outbox.now
            self._testing = False
            return True
        return False

    def receive(self, message: Message, waited: bool = False) -> bool:
        """True for an application message in sequence, which the caller records.

        `waited` marks a message from `next_early`, whose arrival was checked at the time.
        """
        self.heard()
        fields = message.fields
        number = whole_number(fields.get(34, ""))
        if not waited and not self._check_arrival(message, number):
            return False
        assert number is not None
        fault = checks.header_fault(message)
        if message.type in SESSION_TYPES:
            fault = fault or checks.session_message_fault(message)
        resets = message.type == "4" and fields.get(123) != "Y"
        restarts = message.type == "A" and fields.get(141) == "Y"
        if resets or restarts:
            # These two set the numbers, so their own is not checked.
            pass
        elif number > self.next_in:
            self._too_high(message, number, fault)
            return False
        elif number < self.next_in:
            self._too_low(message, number, fault)
            return False
        else:
            self.next_in += 1
            if fault is None and message.type not in SESSION_TYPES:
                return True
        self.record(message)
        if fault is not None:
            self.reject(message, fault)
        else:
            self._session_message(message)
        return False

    def next_early(self) -> Message | None:
        """The waiting message whose turn has come, if any."""
        while self.next_in in self.early.waiting:
            message = self.early.take(self.next_in)
            if message is not None:
                return message
            self.next_in += 1
        return None

    def heard(self) -> None:
        """Any message proves life."""
        self._last_received = self.outbox.now
        self._testing = False

    def _check_arrival(self, message: Message, number: int | None) -> bool:
        if self.state != "active":
            self._after_our_logout(message, number)
            return False
        problem = checks.identity_problem(message)
        fault = None if problem else self._fatal_fault(message)
        if not problem and fault is None:
            return True
        self.record(message)
        if fault is not None:
            problem = fault.text
            self.reject(message, fault)
            self.next_in += number == self.next_in
        self.end(problem)
        return False

    def _after_our_logout(self, message: Message, number: int | None) -> None:
        """The client may still fill its gap before it answers. Nothing new is carried out."""
        self.record(message)
        if message.type in ("2", "5") and number is not None:
            self.next_in += number == self.next_in
            if message.type == "5":
                self.state = "closing"
            elif checks.session_message_fault(message) is None:
                self._session_message(message)

    def _fatal_fault(self, message: Message) -> Fault | None:
        ours = self.options.our_comp_id
        return checks.fatal_fault(message, self.comp_id, ours, self.outbox.now, self._skew_ns)

    def _answer_logon(self, logon: Message) -> bool:
        fault = self._fatal_fault(logon) or checks.header_fault(logon) or checks.session_message_fault(logon)
        problem = (
            checks.identity_problem(logon)
            or (fault.text if fault is not None else "")
            or checks.logon_number_problem(logon, self.next_in, self.options.allow_reset)
        )
        if problem:
            self.end(problem, "logon-refused")
            return False
        number = int(logon.fields[34])
        interval = int(logon.fields[108])
        self.heartbeat_ns = interval * SECOND
        reset = logon.fields.get(141) == "Y"
        if reset:
            self._restart_numbers()
        self.send("A", f"98=0\x01108={interval}\x01" + ("141=Y\x01" if reset else ""))
        if number == self.next_in:
            self.next_in += 1
        else:
            self._wait(number, b"")
        return True

    def _too_low(self, message: Message, number: int, fault: Fault | None) -> None:
        if message.fields.get(43) != "Y":
            self.record(message)
            self.end(checks.too_low_text(number, self.next_in, self.options.allow_reset))
        elif fault is not None and fault.tag == 122:
            self.record(message)
            self.reject(message, fault)
        else:
            self.record(message, "session", "a possible duplicate of a number already received; ignored")

    def _too_high(self, message: Message, number: int, fault: Fault | None) -> None:
        # Neither of these may wait: both sides could be behind a gap, or the sender is leaving.
        at_once = fault is None and message.type in ("2", "5") and number not in self.early.waiting
        if at_once:
            self.record(message)
            self._session_message(message)
        if self.state == "active":
            self._wait(number, b"" if at_once else message.raw)

    def _wait(self, number: int, raw: bytes) -> None:
        if not self.early.add(number, raw):
            self.end(
                f"More than {limits.EARLY_MESSAGES} messages or {limits.EARLY_BYTES} bytes "
                f"are waiting for MsgSeqNum {self.next_in}"
            )
            return
        now = self.outbox.now
        asked_at, asked_from = self._gap_asked
        stalled = asked_from == self.next_in and now - asked_at > max(_ASK_AGAIN_NS, self.heartbeat_ns)
        if asked_from != self.next_in:
            self._gap_asked = (now, self.next_in)
        if self.next_in > self._gap_end or stalled:
            self._gap_end = number
            self._gap_asked = (now, self.next_in)
            text = (
                f"MsgSeqNum too high, expecting {self.next_in} but received {number}. "
                f"Resend or gap fill from {self.next_in}"
            )
            self.send("2", f"7={self.next_in}\x0116=0\x01", "sequence-gap", text)
            self.notices.append(("sequence-gap", text))

    def _session_message(self, message: Message) -> None:
        fields = message.fields
        if message.type == "1":
            self.send("0", f"112={fields[112]}\x01")
        elif message.type == "2":
            self._resend(message, int(fields[7]), int(fields[16]))
        elif message.type == "3":
            text = f"the client rejected our message {fields[45]}: {fields.get(58, '')[:200]!r}"
            self.notify("session", text)
        elif message.type == "4":
            self._move_to(message, int(fields[36]))
        elif message.type == "5":
            self.send("5", "")
            self.state = "closing"
        elif message.type == "A" and fields.get(141) != "Y":
            self.reject(message, Fault(None, None, "This session is already logged on"))
        elif message.type == "A":
            self._answer_logon(message)

    def _resend(self, request: Message, begin: int, end: int) -> None:
        last = self.next_out - 1
        if not 0 < begin <= last:
            self.reject(request, Fault(WRONG_VALUE, 7, f"BeginSeqNo(7) must be from 1 to {last}"))
        elif 0 < end < begin:
            self.reject(request, Fault(WRONG_VALUE, 16, "EndSeqNo(16) must be 0, or at least BeginSeqNo(7)"))
        else:
            # 999999 is the older way to say "all", and must not cut a longer session short.
            end = last if end in (0, 999_999) else min(end, last)
            self.note("session", f"resending {begin} to {end}")
            wanted = Resend(begin, end, self.reset_entry, self.logged)
            self.resends.append((len(self.output), wanted))

    def _move_to(self, message: Message, new_number: int) -> None:
        if new_number < self.next_in:
            text = f"Attempt to lower sequence number: NewSeqNo(36) is {new_number}, below {self.next_in}"
            self.reject(message, Fault(WRONG_VALUE, 36, text))
        else:
            lost = sum(type_of(raw) not in SESSION_TYPES for raw in self.early.discard(new_number) if raw)
            if lost:
                text = f"NewSeqNo(36) {new_number} skips {lost} waiting application message(s), now lost"
                self.notify("sequence-gap", text)
            self.received_offset -= new_number - self.next_in
            self.next_in = new_number

    # Time

    @property
    def deadline(self) -> int:
        """When `tick` is next needed."""
        if self.state == "logging-out":
            return self._logout_sent + limits.LOGOUT_WAIT_S * SECOND
        if self.state != "active":
            return NEVER
        beat = self._last_sent + self.heartbeat_ns if self.heartbeat_ns else NEVER
        return min(beat, self._test_deadline(), self._silence_deadline())

    def _test_deadline(self) -> int:
        """One missed heartbeat, plus a fifth for transit, brings a TestRequest."""
        if self._testing or not self.heartbeat_ns:
            return NEVER
        return self._last_received + self.heartbeat_ns * 6 // 5

    def _silence_deadline(self) -> int:
        period = self.options.silence_ms * 1_000_000 or 3 * self.heartbeat_ns
        return self._last_received + period if period else NEVER

    def tick(self) -> None:
        now = self.outbox.now
        if now < self.deadline:
            return
        if self.state == "logging-out":
            self.note("session", "our Logout was not answered")
            self.state = "closing"
        elif now >= self._silence_deadline():
            silence_ms = self.options.silence_ms
            self.end(
                f"No message for {silence_ms} ms, this session's silence_ms. Send Heartbeats more often"
                if silence_ms
                else f"Heartbeat timeout: no message for {(now - self._last_received) // SECOND} s"
            )
        elif now < self._test_deadline():
            self.send("0", "")
        else:
            self._testing = True
            self.send("1", f"112={self.outbox.sending_time}\x01")
