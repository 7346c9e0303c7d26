"""Habits that work here and may hurt in production. They fail no case."""

from collections import Counter
from collections.abc import Mapping
from typing import Final

from mrxsim import limits
from mrxsim.certify.history import NEW_ORDERS, Item, remember
from mrxsim.certify.report import Habit, evidence
from mrxsim.exchange.commands import PUBLIC_CUSTOMERS
from mrxsim.exchange.events import Trade
from mrxsim.exchange.review.ledger import fill_id
from mrxsim.exchange.times import SECOND
from mrxsim.fix.outbox import SENT
from mrxsim.fix.timestamps import parse_timestamp
from mrxsim.server.gateway import EARLY_INPUT
from mrxsim.store.reader import StoreReader

HABITS: Final = {
    "reset-on-every-logon": (
        "ResetSeqNumFlag(141)=Y on every logon",
        "MRX's specification does not list 141, and a reset throws away every report that was missed. "
        "Keep the sequence numbers for the day.",
    ),
    "v12-tags": (
        "Tags or values of the v12 specification",
        "MRX uses 13.4, which ignores or refuses them. Check 204 as well: 4 and 5 have swapped meanings.",
    ),
    "reused-clordid": (
        "A ClOrdID used again",
        "MRX ignores a repeated ClOrdID with no reply, so the order seems to hang. Use each once a day.",
    ),
    "late-heartbeats": (
        "Late heartbeats",
        "The venue had to ask whether the client was alive. A longer silence ends the session, "
        "and may cancel its orders.",
    ),
    "order-before-logon-reply": (
        "Orders sent before the Logon reply",
        "MRX's specification says to wait for the reply. If the Logon is refused, the orders are lost.",
    ),
    "order-again-after-resend": (
        "An order sent again after a resend",
        "A stale order may trade in a market that has moved, and under a new ClOrdID it trades twice. "
        "Gap fill old orders, and let resent reports start nothing.",
    ),
    "customer-order-not-exposed": (
        "Trading against the firm's own customer within one second",
        "Options 3, Section 22 requires one second of exposure on the book first. "
        "Wait that long, or use an auction or a cross.",
    ),
}
_V12_TAGS: Final = frozenset((21, 167, 200, 205, 549, 7901, 8601, 9303, 168, 9861, 1506))
_V12_VALUES: Final = {18: ("h", "6", "H", "Q"), 204: ("3", "6", "7", "9"), 9202: ("B",), 9044: ("0",)}
_TERMS: Final = (35, 55, 541, 201, 202, 54, 38, 40, 44, 59, 1, 612, 624)
_ON_THE_BOOK: Final = ("taker", "complex-taker")


class Habits:
    def __init__(self) -> None:
        self._counts: Counter[str] = Counter()
        self._shown: dict[str, list[Item | None]] = {}
        self._kept_numbers = False
        self._early: Item | None = None
        self._last_order: Item | None = None  # unless it was cancelled or refused
        self._resend: Item | None = None

    def read(self, item: Item) -> None:
        if item.facts:
            self._read_facts(item)
        if item.type == "2":
            self._resend = item
        elif item.source == "note" and item.detail in (EARLY_INPUT, "disconnected"):
            self._early = item if item.detail == EARLY_INPUT else None
        elif item.source == "venue":
            ended = item.fields.get(150) in ("4", "8") or item.type in ("3", "j")
            if ended and self._last_order and item.fields.get(11) in (None, self._last_order.fields.get(11)):
                self._last_order = None
        elif item.is_request:
            self._read_request(item)
        if item.source == "client":
            self._early = None

    def _read_facts(self, item: Item) -> None:
        if "numbers-reset" in item.facts:
            self._flag("reset-on-every-logon", item)
        elif "logged-on" in item.facts:
            self._kept_numbers = True
        if "id-reused" in item.facts or (item.code == "duplicate-id" and item.about is not None):
            self._flag("reused-clordid", item.about, item)
        if "heartbeat-late" in item.facts:
            self._flag("late-heartbeats", item.about, item)

    def _read_request(self, item: Item) -> None:
        fields = item.fields
        if not _V12_TAGS.isdisjoint(fields) or _has_v12_value(item):
            self._flag("v12-tags", item)
        if self._early is not None:
            self._flag("order-before-logon-reply", self._early, item)
        if item.type == "F" or item.type == "G":
            self._last_order = None
        if item.type not in NEW_ORDERS:
            return
        resend, last = self._resend, self._last_order
        if resend is not None and item.time - resend.time > limits.CERTIFY_REACTION_S * SECOND:
            resend = self._resend = None
        if item.is_repeat or (resend is not None and "id-reused" in item.facts):
            self._flag("order-again-after-resend", resend, item)
            return
        if resend and last and all(fields.get(tag) == last.fields.get(tag) for tag in _TERMS):
            self._flag("order-again-after-resend", last, resend, item)
        self._last_order, self._resend = item, None

    def read_trades(self, reader: StoreReader, comp_id: str, numbers: Mapping[str, int], after: int) -> None:
        """Section 22. The other order may have come through any session of the same firm."""
        suspects: dict[str, dict[str, list[Trade]]] = {}  # by the resting order's session and OrderID
        count = 0
        for record in reader.trades(after, containing=comp_id.encode()):
            trade = record.trade
            if _is_against_own_customer(trade, comp_id):
                resting = trade.party(-trade.incoming_side)
                suspects.setdefault(resting.terms.session, {}).setdefault(str(resting.order_id), []).append(
                    trade
                )
                count += 1
                if count == limits.CERTIFY_SUSPECT_TRADES:
                    break
        for session, orders in suspects.items():
            if session in numbers:
                self._check_exposure(reader, numbers[session], orders)

    def _check_exposure(self, reader: StoreReader, session: int, orders: dict[str, list[Trade]]) -> None:
        posted: dict[str, Item] = {}  # the report with which each came to its price
        for number, entry in reader.entries(session, containing=b"\x0135=8\x01"):
            if (
                entry[0] != SENT
                or entry[4].partition(b"\x0137=")[2].partition(b"\x01")[0].decode() not in orders
            ):
                continue
            item = Item(number, entry)
            order, kind = item.fields[37], item.fields[150]
            start = posted.get(order)
            if kind == "0" or (
                kind == "5" and (start is None or start.fields.get(44) != item.fields.get(44))
            ):
                remember(posted, order, item, limits.CERTIFY_REMEMBERED_IDS)
            elif kind in ("1", "2") and start is not None and 19 not in item.fields:
                age = (parse_timestamp(item.fields[60]) or 0) - (parse_timestamp(start.fields[60]) or 0)
                if age < SECOND and item.fields[17] in (_resting_fill(trade) for trade in orders[order]):
                    self._flag("customer-order-not-exposed", start, item)

    def _flag(self, habit: str, *items: Item | None) -> None:
        self._counts[habit] += 1
        if self._counts[habit] <= limits.CERTIFY_HABIT_EXAMPLES:
            self._shown.setdefault(habit, []).extend(items)

    def found(self) -> list[Habit]:
        return [
            Habit(id=name, title=title, advice=advice, count=count, evidence=evidence(self._shown[name]))
            for name, (title, advice) in HABITS.items()
            if (count := self._counts[name]) and not (name == "reset-on-every-logon" and self._kept_numbers)
        ]


def _has_v12_value(item: Item) -> bool:
    """Either side of a cross may hold it, and v12 took several values in ExecInst(18)."""
    pairs = item.pairs or [(tag, item.fields[tag]) for tag in _V12_VALUES if tag in item.fields]
    return any(
        word in _V12_VALUES[tag] for tag, value in pairs if tag in _V12_VALUES for word in value.split()
    )


def _resting_fill(trade: Trade) -> str:
    return fill_id(trade.id, -trade.incoming_side)


def _is_against_own_customer(trade: Trade, comp_id: str) -> bool:
    buy, sell = trade.buy.terms, trade.sell.terms
    return (
        buy.firm == sell.firm
        and comp_id in (buy.session, sell.session)
        and not (buy.is_quote or sell.is_quote)
        and (buy.capacity in PUBLIC_CUSTOMERS) != (sell.capacity in PUBLIC_CUSTOMERS)
        and trade.party(trade.incoming_side).liquidity in _ON_THE_BOOK
    )
