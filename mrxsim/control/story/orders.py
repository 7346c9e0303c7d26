"""The lines that belong to one order, through its whole replace chain."""

from mrxsim import limits
from mrxsim.control.story.crosses import keep_side
from mrxsim.control.story.lines import Line, Thread, marker
from mrxsim.fix.outbox import RECEIVED, SENT
from mrxsim.store.reader import StoreReader


def follow_order(reader: StoreReader, session: int, client_id: str) -> Thread:
    ids = _chain(reader, session, client_id)
    # Searching for each id of a long chain would take longer than reading every order's lines.
    few = len(ids) <= limits.STORY_SEARCHED_IDS
    wanted = [marker("", name) for name in ids] if few else [b"\x0111="]
    last = None
    allocation = None  # its answer names it by AllocID(70) alone
    for number, entry in reader.batches(session, wanted):
        line = Line(number, entry)
        if line.names((11, 41), ids) or line.rejects(last):
            last = line
            if line.type == "s":
                keep_side(line, ids)
            elif line.type == "J":
                allocation = line.fields.get(70)
            yield line, ""
        elif allocation and line.kind == SENT and line.type == "P" and line.fields[70] == allocation:
            allocation = None
            yield line, ""


def _chain(reader: StoreReader, session: int, client_id: str) -> set[str]:
    """One OrderID(37) runs through all the reports of an order, whatever their ClOrdIDs."""
    order_id, original = _look_up(reader, session, client_id)
    if not order_id and original:  # a cancel or replace that was refused before it reached its order
        order_id, _ = _look_up(reader, session, original)
    ids = {client_id}
    if order_id:
        for number, entry in reader.entries(session, containing=b"\x01" + marker(37, order_id)):
            line = Line(number, entry)
            if line.kind == SENT and 11 in line.fields:
                ids.add(line.fields[11])
    return ids


def _look_up(reader: StoreReader, session: int, client_id: str) -> tuple[str, str]:
    """The OrderID that was reported with this ClOrdID, or else the OrigClOrdID that came with it."""
    original = ""
    for number, entry in reader.entries(session, containing=b"\x01" + marker(11, client_id)):
        line = Line(number, entry)
        if line.kind == RECEIVED and line.fields.get(11) == client_id:
            original = line.fields.get(41, "")
        elif line.kind == SENT and line.fields.get(11) == client_id and line.fields.get(37, "").isdigit():
            return line.fields[37], ""
    return "", original
