"""The lines that belong to one order, through its whole replace chain."""

from bisect import bisect_left
from collections.abc import Iterator

from mrxsim import limits
from mrxsim.control.story.crosses import keep_side
from mrxsim.control.story.lines import Line, Thread, marker
from mrxsim.fix.outbox import NOTE, RECEIVED, SENT
from mrxsim.fix.session import STARTED_AFRESH
from mrxsim.store.reader import StoreReader


def follow_order(reader: StoreReader, session: int, client_id: str) -> Thread:
    """If the ClOrdID was used again on a later day, the story of each order that had it."""
    ends = _day_ends(reader, session)
    orders = _orders_named(reader, session, client_id, ends)
    chains = _chains(reader, session, orders, ends)
    by_day = [chains.get(day, set()) | {client_id} for day in range(len(ends) + 1)]
    wanted = _markers(11, set().union(*by_day))
    last = None
    allocation = None  # its answer names it by AllocID(70) alone
    for number, entry in reader.batches(session, wanted):
        line = Line(number, entry)
        ids = by_day[bisect_left(ends, number)]
        ours = line.order_id in orders if line.order_id else line.names((11, 41), ids)
        if ours or line.rejects(last):
            last = line
            if line.type in ("s", "As"):
                keep_side(line, ids)
            elif line.type == "J":
                allocation = line.fields.get(70)
            yield line, ""
        elif allocation and line.kind == SENT and line.type == "P" and line.fields[70] == allocation:
            allocation = None
            yield line, ""


def _day_ends(reader: StoreReader, session: int) -> list[int]:
    """The entries after which ClOrdIDs were free again."""
    return [
        number
        for number, entry in reader.batches(session, [STARTED_AFRESH.encode()])
        if entry[0] == NOTE and entry[6] == STARTED_AFRESH
    ]


def _orders_named(reader: StoreReader, session: int, client_id: str, ends: list[int]) -> set[str]:
    """The OrderIDs of the orders that have had this ClOrdID, on any day."""
    orders: set[str] = set()
    originals: dict[int, str] = {}
    reported = set()
    for line in _lines_of(reader, session, client_id):
        day = bisect_left(ends, line.number)
        if line.order_id:
            orders.add(line.order_id)
            reported.add(day)
        elif line.kind == RECEIVED and 41 in line.fields:
            originals.setdefault(day, line.fields[41])
    for day, original in originals.items():
        if day not in reported:  # a cancel or replace that was refused before it reached its order
            orders.update(
                line.order_id
                for line in _lines_of(reader, session, original)
                if line.order_id and 19 not in line.fields and bisect_left(ends, line.number) == day
            )
    return orders


def _lines_of(reader: StoreReader, session: int, client_id: str) -> Iterator[Line]:
    found = reader.entries(session, containing=b"\x01" + marker(11, client_id))
    lines = (Line(number, entry) for number, entry in found)
    return (line for line in lines if line.fields.get(11) == client_id)


def _chains(reader: StoreReader, session: int, orders: set[str], ends: list[int]) -> dict[int, set[str]]:
    """Their ClOrdIDs on each day. One OrderID(37) runs through all the reports of an order."""
    ids: dict[int, set[str]] = {}
    if not orders:
        return ids
    for number, entry in reader.batches(session, _markers(37, orders)):
        line = Line(number, entry)
        # A bust may come on a later day, when its ClOrdID is another order's.
        if line.order_id in orders and 11 in line.fields and 19 not in line.fields:
            ids.setdefault(bisect_left(ends, number), set()).add(line.fields[11])
    return ids


def _markers(tag: int, values: set[str]) -> list[bytes]:
    """Searching for each of many values would take longer than reading every order's lines."""
    if len(values) > limits.STORY_SEARCHED_IDS:
        return [f"\x01{tag}=".encode()]
    # A ClOrdID may also stand in OrigClOrdID(41).
    return [marker("" if tag == 11 else tag, value) for value in values]
