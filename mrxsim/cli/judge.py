"""What the venue would refuse in one message, found by the venue's own session layer and translator."""

from datetime import date
from typing import Final

from mrxsim.config.build import build_exchange, build_translator
from mrxsim.config.default import default_config
from mrxsim.config.models import Config
from mrxsim.dialect.catalog import SERIES_TAGS
from mrxsim.dialect.messages import EXCHANGE_COMP_ID, MESSAGES
from mrxsim.dialect.port import Port
from mrxsim.dialect.refusals import Refusal
from mrxsim.dialect.validation import validate
from mrxsim.exchange import reasons
from mrxsim.exchange.book.order_types import check_terms
from mrxsim.exchange.commands import NewOrder
from mrxsim.exchange.reasons import Why
from mrxsim.fix.message import SESSION_TYPES, SOH, Message, frame, parse, whole_number
from mrxsim.fix.outbox import Outbox
from mrxsim.fix.session import Session, SessionOptions
from mrxsim.server.logon import comp_id_problem

_ANY_NUMBER: Final = 10**18
# What another venue file could make right.
_CONFIGURED: Final = (reasons.UNKNOWN_SERIES.code, reasons.KILL_REFUSED.code)
_SUB_ID: Final = 50


def is_from_venue(message: Message) -> bool:
    """An order with its CompIDs swapped is still the client's."""
    spec = MESSAGES.get(message.type)
    return message.fields.get(49) == EXCHANGE_COMP_ID and (spec is None or bool(spec.receivers))


class Judge:
    """Each message stands alone: in sequence, on time and with new ids. None reaches a book.

    With no configuration, any session, firm and series will do, and the built-in venue's stand in for them.
    """

    def __init__(self, config: Config | None) -> None:
        self._configured = config is not None
        config = config or default_config(date.today())
        self._sessions = {entry.comp_id: entry for entry in config.sessions}
        self._now = 0
        self._translator = build_translator(config, build_exchange(config), Outbox(), self._clock)
        catalog = self._translator.catalog
        self._series = next(iter(catalog.series.values()))
        pairs = (field.split("=") for field in catalog.fields(self._series.id).split(SOH)[:-1])
        self._stand_in = {int(tag): value for tag, value in pairs}

    def refusal(self, message: Message) -> Why | None:
        if self._configured and (problem := comp_id_problem(message, self._sessions)):
            return reasons.LOGON_REFUSED.because(problem)
        why = self._session_refusal(message)
        if why is not None or message.type in SESSION_TYPES:
            return why
        port = self._port(message)
        try:
            validate(message, port.options.role)
            return self._interpret(port, message if self._configured else self._with_stand_ins(message))
        except Refusal as refusal:
            if self._configured or refusal.why.code not in _CONFIGURED:
                return refusal.why
        return None

    def _clock(self) -> int:
        self._now += 10**10  # so that no throttle is reached
        return self._now

    def _session_refusal(self, message: Message) -> Why | None:
        sender = message.fields.get(49, "")
        allow_reset = not self._configured or self._sessions[sender].allow_reset
        session = Session(SessionOptions(sender, EXCHANGE_COMP_ID, allow_reset, skew_s=0), 0, Outbox())
        session.state, session.next_out = "active", _ANY_NUMBER
        if message.type != "4" or message.fields.get(123) == "Y":
            session.next_in = whole_number(message.fields.get(34, "")) or 1
        if message.type == "A":
            session.log_on(message)
        else:
            session.receive(message)
        return next((Why(*notice) for notice in session.notices if notice[0] != reasons.SESSION.code), None)

    def _port(self, message: Message) -> Port:
        ports = self._translator.ports
        if self._configured:
            return ports[message.fields[49]]
        senders = MESSAGES[message.type].senders if message.type in MESSAGES else ()
        return next(port for port in ports.values() if port.options.role == (*senders, "order")[0])

    def _with_stand_ins(self, message: Message) -> Message:
        pairs = list(zip(message.shape.tags, message.values, strict=True))[2:-1]
        stand_in = self._stand_in if message.shape.repeated.isdisjoint(SERIES_TAGS) else {}
        body = "".join(f"{tag}={stand_in.get(tag, value)}{SOH}" for tag, value in pairs if tag != _SUB_ID)
        return parse(frame(body))

    def _interpret(self, port: Port, message: Message) -> Why | None:
        self._translator.ids.clear()
        port.quote_ids.clear()
        original = message.fields.get(41)
        if original is not None:
            port.client_ids.put(original, self._series.underlying)
        command = self._translator.interpret(port, message)
        if isinstance(command, NewOrder) and command.terms.auction is None:
            return check_terms(command.terms)
        return None
