"""A session's log, one entry at a time, with the facts that only the entries before it can show."""

import re
from copy import copy
from typing import Final, Literal, TypeVar

from mrxsim import limits
from mrxsim.exchange.times import MILLISECOND, SECOND
from mrxsim.fix.message import SESSION_TYPES, parse, whole_number
from mrxsim.fix.outbox import RECEIVED, SENT, Entry

Source = Literal["client", "venue", "note"]
NEW_ORDERS: Final = frozenset(("D", "s", "AB", "As"))
CHANGES: Final = frozenset(("F", "G", "AC"))
_REJECTS: Final = ("3", "j", "Q")  # a DontKnowTrade rejects an ExecutionReport

FACTS: Final = {
    "accepted": "the venue accepted the request",
    "malformed": "the venue refused a message that no market would accept",
    "garbled": "the client sent bytes that are no FIX message",
    "delivered": "the venue sent this while the client was logged on",
    "missed": "the venue sent this while the client was away",
    "went-on": "the client sent a further message on the same connection",
    "session-message-rejected": "the venue had to reject a session message",
    "rejected-by-client": "the client rejected a valid message",
    "unsolicited-cancel": "the venue cancelled an order unasked, while the client was logged on",
    "id-reused": "the client used a ClOrdID again",
    "rejected-id-reused": "the client used the ClOrdID of a rejected order again",
    "stale-id": "OrigClOrdID(41) names a ClOrdID that a replace had already superseded",
    "names-replace": "OrigClOrdID(41) names the ClOrdID of the order's latest replace",
    "logged-on": "the venue accepted a Logon",
    "logon-refused": "the venue refused a Logon",
    "numbers-kept": "the client logged on again and went on from its sequence numbers",
    "numbers-reset": "the client logged on with ResetSeqNumFlag(141)=Y",
    "number-too-low": "the client's MsgSeqNum(34) was too low",
    "line-lost": "the connection ended with no Logout",
    "logged-out": "the client sent a Logout before it closed the connection",
    "logout-answered": "the client answered the venue's Logout with its own",
    "logout-ignored": "the client did not answer the venue's Logout",
    "heartbeat": "the client sent a Heartbeat unasked",
    "heartbeat-late": "the client was silent for longer than its HeartBtInt(108) allows",
    "test-answered": "the client answered a TestRequest with its TestReqID(112)",
    "test-ignored": "the client did not answer a TestRequest with its TestReqID(112)",
    "resend-served": "the client resent or gap filled all that the venue asked for",
    "resend-wrong": "the client did not answer a ResendRequest with PossDup messages or a gap fill",
    "gap-fill-too-far": "a gap fill's NewSeqNo(36) was above the number that the client used next",
    "gap-requested": "the client asked for a resend of all that it had missed",
    "gap-ignored": "the client went on past a gap in the venue's numbers without asking for all of it",
    "fills-discarded": "the client reset its sequence numbers, and so lost fills that it had missed",
}
# Refusals that the message alone decides. A price, a series or the market's state is no fault of form.
_MALFORMED_CODES: Final = """
session-reject missing-field unsupported-message invalid-field invalid-clordid invalid-cmta invalid-size
invalid-price invalid-stop-price invalid-expire-date invalid-all-or-none invalid-fill-or-kill
invalid-reserve invalid-iso invalid-add-liquidity-only series-mismatch series-changed side-mismatch
capacity-mismatch time-in-force-mismatch instruction-mismatch crossed-quote invalid-cross duplicate-id
invalid-auction-terms auction-size leg-count leg-reference leg-ratio invalid-leg invalid-complex-order
"""
MALFORMED: Final = frozenset(_MALFORMED_CODES.split())
_ID_TAGS: Final = {"8": 11, "9": 11, "b": 117, "P": 70, "UDB": 1770}  # by the type of an answer
_ACCEPTED: Final = {"b": (297, "0"), "P": (87, "0"), "UDB": (1882, "0")}
_KEPT_FIELDS: Final = 200  # only market data and the answer to a MassQuote have more
_PATIENCE_NS: Final = limits.CERTIFY_REACTION_S * SECOND
_HOLD: Final = re.compile(r"(?:delay: message \d+ is held for|silence: asked for(?: with ms)?) ?(\d*)")
_FOR_EVER: Final = 2**62

_Key = TypeVar("_Key")
_Value = TypeVar("_Value")


def remember(table: dict[_Key, _Value], key: _Key, value: _Value, most: int) -> None:
    """The older half goes when the table is full."""
    if len(table) >= most:
        for old in list(table)[: most // 2]:
            del table[old]
    table[key] = value


class Item:
    __slots__ = ("about", "code", "detail", "facts", "fields", "id", "pairs", "raw", "source", "time", "type")

    def __init__(self, number: int, entry: Entry) -> None:
        kind, _, _, self.time, raw, self.code, self.detail = entry
        self.id = number
        self.source: Source = "client" if kind == RECEIVED else "venue" if kind == SENT else "note"
        self.raw = raw[: limits.CERTIFY_EVIDENCE_BYTES]
        self.type = ""
        self.fields: dict[int, str] = {}
        self.pairs: list[tuple[int, str]] = []  # only where a tag repeats
        if self.source != "note":
            message = parse(raw)
            self.type, self.fields = message.type, message.fields
            if len(message.values) > len(self.fields):
                self.pairs = list(zip(message.shape.tags, message.values, strict=True))
        self.facts: list[str] = []
        self.about: Item | None = None  # what it answers, or fails to

    def number(self, tag: int) -> int:
        return whole_number(self.fields.get(tag, "")) or 0

    def all_fields(self) -> list[tuple[int, str]]:
        return self.pairs or list(self.fields.items())

    @property
    def is_request(self) -> bool:
        return self.source == "client" and self.type not in SESSION_TYPES and self.type not in _REJECTS

    @property
    def is_repeat(self) -> bool:
        return self.fields.get(43) == "Y" or self.fields.get(97) == "Y"

    def add(self, fact: str, about: "Item | None" = None) -> None:
        self.facts.append(fact)
        if about is not None:
            about.about = None  # or a chain of them would keep the whole log in memory
            self.about = about


class History:
    """It may start in the middle of a log, given whether the client is logged on and its last number."""

    def __init__(self, logged_on: bool = False, last_number: int = 0) -> None:
        self._logged_on = self._has_logged_on = logged_on
        self._last_number = last_number
        self._last: Item | None = None  # from the client
        self._answered = True
        self._now = 0
        self._held_until = -_PATIENCE_NS  # by an injected silence or delay
        self._silent_until = 0
        self._unsent: dict[str, Item] = {}  # in a silence: the first message, the first fill and the last
        self._recent: dict[int, Item] = {}  # the venue's messages, by number
        self._ids: dict[str, Literal["replaced", "replacement", "rejected"]] = {}  # by ClOrdID
        self._asked: dict[str, Item] = {}  # TestRequests that have no answer, by TestReqID
        self._tests: dict[str, Item] = {}  # those of them that the client is known to have seen
        self._logout: Item | None = None
        self._resend: Item | None = None
        self._resend_next = self._resend_last = 0
        self._gap_fill: Item | None = None  # the client's, until its next new message
        self._gap: Item | None = None  # the first message that the client did not get
        self._gap_next = self._gap_last = self._gap_shown = 0
        self._missed_fill: Item | None = None

    def read(self, number: int, entry: Entry) -> Item:
        item = Item(number, entry)
        self._now = item.time
        if item.source == "client":
            self._from_client(item)
        elif item.source == "venue":
            self._from_venue(item)
        else:
            self._note(item)
        return item

    @property
    def _held_back(self) -> bool:
        """The client cannot be timed, since it has only just had the venue's messages, if at all."""
        return self._now < self._held_until + _PATIENCE_NS

    def _from_client(self, item: Item) -> None:
        fields, kind = item.fields, item.type
        self._last, self._answered = item, False
        self._check_patience(item)
        if self._resend is not None:
            self._serve_resend(item)
        if self._logged_on and kind != "A" and item.time >= self._held_until:
            item.add("went-on")
        if kind == "4":
            self._gap_fill = item
        elif fields.get(43) != "Y":
            if self._gap_fill is not None and kind != "A" and item.number(34) < self._gap_fill.number(36):
                item.add("gap-fill-too-far", self._gap_fill)
            self._gap_fill = None
        if fields.get(43) != "Y":
            self._last_number = item.number(34)
        if item.code == "repeated-id" and not item.is_repeat:
            item.add("id-reused")
            if self._ids.get(fields.get(11, "")) == "rejected":
                item.add("rejected-id-reused")
        if kind in CHANGES and not item.is_repeat and self._ids.get(fields.get(41, "")) == "replaced":
            item.add("stale-id")
        elif kind in CHANGES and self._ids.get(fields.get(41, "")) == "replacement":
            item.add("names-replace")
        elif kind == "0":
            self._heartbeat(item)
        elif kind == "2" and self._gap is not None and 0 < item.number(7) <= self._gap_next:
            self._ask_for_gap(item)
        elif kind in _REJECTS:
            about = self._rejected_by(item)
            # A client need not support the simulator's own notices, and may say so.
            if kind != "j" or about is None or about.type not in ("f", "6"):
                item.add("rejected-by-client", about)
        elif kind == "5" and self._logout is not None:
            item.add("logout-answered", self._logout)
            self._logout = None
        elif kind == "5" and self._logged_on:
            item.add("logged-out")

    def _rejected_by(self, reject: Item) -> Item | None:
        """Only a Reject must give the number. The others may give an id, or no more than the type."""
        fields = reject.fields
        if 45 in fields:
            return self._recent.get(reject.number(45))
        kind, name = ("8", fields.get(17)) if reject.type == "Q" else (fields.get(372), fields.get(379))
        latest = None
        for sent in reversed(self._recent.values()):
            if sent.type == kind:
                if name is None or name in map(sent.fields.get, (17, 11, 117, 23)):
                    return sent
                latest = latest or sent
        return latest

    def _ask_for_gap(self, item: Item) -> None:
        """An engine may ask for a long gap a part at a time."""
        if 0 < item.number(16) < self._gap_last:
            self._gap_next, self._gap_shown = max(self._gap_next, item.number(16) + 1), item.time
        else:
            item.add("gap-requested", self._gap)
            self._close_gap()

    def _heartbeat(self, item: Item) -> None:
        test_id = item.fields.get(112)
        if test_id is None:
            item.add("heartbeat")
        elif test_id in self._asked:
            self._tests.pop(test_id, None)
            item.add("test-answered", self._asked.pop(test_id))

    def _check_patience(self, item: Item) -> None:
        """The client is still talking, long after something that it owed."""
        if self._held_back or not self._logged_on:
            return
        overdue = item.time - _PATIENCE_NS
        if self._gap is not None:
            self._tests.clear()  # a TestRequest behind a gap is gap filled, and so never seen
            if 0 < self._gap_shown < overdue and item.type != "2":
                item.add("gap-ignored", self._gap)
                self._close_gap()
        elif self._resend is not None:
            self._tests.clear()  # and its answer may be
            if self._resend.time < overdue and item.type != "4" and not item.is_repeat:
                item.add("resend-wrong", self._resend)
                self._resend = None
        elif self._tests:
            test_id, test = next(iter(self._tests.items()))
            if test.time < overdue and item.fields.get(112) != test_id:
                item.add("test-ignored", self._tests.pop(test_id))

    def _serve_resend(self, item: Item) -> None:
        if item.type == "4" and item.fields.get(123) != "Y":
            item.add("resend-wrong", self._resend)
            self._resend = None
        elif item.number(34) <= self._resend_next and (item.type == "4" or item.fields.get(43) == "Y"):
            reached = item.number(36) if item.type == "4" else item.number(34) + 1
            self._resend_next = max(self._resend_next, reached)
            if self._resend_next > self._resend_last:
                item.add("resend-served", self._resend)
                self._resend = None

    def _from_venue(self, item: Item) -> None:
        kind, fields = item.type, item.fields
        if len(item.pairs) <= _KEPT_FIELDS:
            self._recent.pop(item.number(34), None)  # from before a reset, and so out of order
            # A copy, which will not hold on to the request that it answers.
            remember(self._recent, item.number(34), copy(item), limits.CERTIFY_RECENT_MESSAGES)
        if kind == "A":
            self._logon(item)
        elif kind == "5":
            self._venue_logout(item)
        elif not self._logged_on or item.detail.startswith("skip:"):
            self._miss(item)
        else:
            item.add("delivered")
            if item.time < self._silent_until:
                self._unsent.setdefault("first", item)
                if fields.get(150) in ("1", "2"):
                    self._unsent.setdefault("fill", item)
                self._unsent["last"] = item
            if fields.get(150) == "4" and fields.get(11) == fields.get(41):
                item.add("unsolicited-cancel")
        if kind == "1":
            for table in (self._asked, self._tests):
                remember(table, fields[112], item, limits.CERTIFY_RECENT_MESSAGES)
            if not item.code and not self._held_back:
                item.add("heartbeat-late", self._last)
        elif kind == "2":
            # Behind a gap the client's messages wait unlogged, so only the venue's asking again shows this.
            asked = self._resend
            again = asked is not None and asked.code == item.code == "sequence-gap"
            if again and item.number(7) == self._resend_next and not self._held_back:
                item.add("resend-wrong", asked)
            self._resend, self._resend_next = item, item.number(7)
            self._resend_last = max(self._last_number, self._resend_next)
        elif kind == "8" and fields[150] == "5":
            remember(self._ids, fields[41], "replaced", limits.CERTIFY_REMEMBERED_IDS)
            remember(self._ids, fields[11], "replacement", limits.CERTIFY_REMEMBERED_IDS)
        elif kind == "8" and fields[150] == "8":
            remember(self._ids, fields.get(11, "")[:64], "rejected", limits.CERTIFY_REMEMBERED_IDS)
        if not self._answered and self._last is not None and _answers(item, self._last):
            self._answer(item, self._last)

    def _answer(self, item: Item, request: Item) -> None:
        self._answered = True
        item.about = request
        tag, value = _ACCEPTED.get(item.type, (0, ""))
        if item.code in MALFORMED:
            item.add("malformed")
            if request.type in SESSION_TYPES:
                item.add("session-message-rejected")
            if item.type == "3" and (request.type == "4" or request.fields.get(43) == "Y"):
                item.add("resend-wrong")
        elif item.fields.get(150) in ("0", "4", "5") or (item.fields.get(tag) == value and not item.code):
            item.add("accepted")

    def _logon(self, item: Item) -> None:
        item.add("logged-on", self._last)
        if item.fields.get(141) == "Y":
            item.add("numbers-reset")
            if self._missed_fill is not None:
                item.add("fills-discarded", self._missed_fill)
            self._close_gap()
        elif self._last_number > 1 and self._has_logged_on:
            item.add("numbers-kept")
        self._logged_on = self._has_logged_on = True
        self._gap_shown = item.time if self._gap is not None else 0

    def _venue_logout(self, item: Item) -> None:
        if item.code == "logon-refused":
            item.add("logon-refused", self._last)
        if item.code == "session":  # an orderly one, whose text may be anything
            self._logout = item if self._logged_on else self._logout
        elif item.detail.startswith("MsgSeqNum too low"):
            item.add("number-too-low", self._last)
            if self._resend is not None:
                item.add("resend-wrong")
        elif item.detail.startswith(("Heartbeat timeout", "No message for")) and not self._held_back:
            item.add("heartbeat-late", self._last)
        self._logged_on = False

    def _miss(self, item: Item) -> None:
        item.add("missed")
        if self._gap is None:
            self._gap, self._gap_shown = item, item.time if self._logged_on else 0
            self._gap_next = item.number(34)
        self._gap_last = max(self._gap_last, item.number(34))
        # What came before a client's very first Logon belongs to a day that it may not want.
        if item.fields.get(150) in ("1", "2") and self._has_logged_on:
            self._missed_fill = self._missed_fill or item

    def _close_gap(self) -> None:
        self._gap = self._missed_fill = None
        self._gap_last = 0
        self._tests.clear()

    def _note(self, item: Item) -> None:
        detail = item.detail
        if item.code == "garbled":
            item.add("garbled")
        elif item.code == "injected":
            if detail.startswith("garble: message"):
                self._miss(self._recent.get(int(detail.split()[2]), item))
            elif hold := _HOLD.match(detail):
                self._hold(item.time + int(hold[1]) * MILLISECOND if hold[1] else _FOR_EVER, detail)
            elif detail.startswith("cleared"):
                self._held_until, self._silent_until = min(self._held_until, item.time), 0
        elif detail.startswith("resending"):
            self._tests.clear()
        elif detail == "both sequence numbers are 1 again":
            self._logout, self._silent_until = None, 0
            self._ids.clear()
            self._close_gap()
        elif detail == "disconnected":
            if self._logout is not None and not self._held_back:
                item.add("logout-ignored", self._logout)
            elif self._logged_on:
                item.add("line-lost")
            self._logged_on = False
            for unsent in self._unsent.values() if item.time < self._silent_until else ():
                self._miss(unsent)
            self._held_until, self._silent_until = -_PATIENCE_NS, 0
            self._logout = self._resend = self._gap_fill = None
            self._tests.clear()

    def _hold(self, until: int, detail: str) -> None:
        if detail.startswith("silence"):
            if self._now >= self._silent_until:
                self._unsent.clear()
            if self._held_until == self._silent_until:  # it takes the place of the last
                self._held_until = until
            self._silent_until = until
        self._held_until = max(self._held_until, until)


def _answers(item: Item, request: Item) -> bool:
    """A request is logged just before what it caused, though a timer's reports may come between."""
    if item.type in ("3", "j"):
        return item.number(45) == request.number(34)
    tag = _ID_TAGS.get(item.type)
    if tag is None or not request.is_request or item.fields.get(150) in ("6", "E", "1", "2"):
        return False
    if request.code or (item.type == "8" and item.fields[150] == "4" and request.type != "F"):
        return False
    value = item.fields.get(tag)
    return value is not None and (request.fields.get(tag) == value or (tag, value) in request.pairs)
