"""Post-trade allocation: a member divides its side of its own fills between clearing accounts."""

import re
from typing import Final

from msgspec.structs import replace

from mrxsim.exchange import reasons
from mrxsim.exchange.commands import PUBLIC_CUSTOMERS, Allocate, Split, Terms
from mrxsim.exchange.events import AllocationAnswered, Amended, Amendment, Correction, Execution
from mrxsim.exchange.floor import Floor
from mrxsim.exchange.prices import BUY, SELL
from mrxsim.exchange.reasons import Why
from mrxsim.exchange.review import amendments
from mrxsim.exchange.review.ledger import Record
from mrxsim.exchange.times import day_of

MOST_SPLITS: Final = 10
_EXEC_ID: Final = re.compile(r"T([0-9]{1,15})([BS])(?:-[0-9.]+)?")


def allocate(floor: Floor, request: Allocate) -> None:
    """With several fills, the splits take from each in turn, and keep its price."""
    found = [_own_fill(floor, request, exec_id) for exec_id in request.exec_ids]
    records = [record for record in found if isinstance(record, Record)]
    why = next((problem for problem in found if isinstance(problem, Why)), None) or _check(request, records)
    floor.events.append(AllocationAnswered(request, why))
    if why is not None:
        return
    live = amendments.live_orders(floor)
    splits = list(request.splits)
    for record in records:
        trade, before, side = record.trade, record.standing, request.side
        (old,) = before.executions(side)
        fills: list[Execution] = []
        left = old.size
        while left:
            size = min(left, splits[0].size)
            exec_id = amendments.next_id(record, side, len(fills))
            fills.append(Execution(exec_id, size, _cleared(old.terms, splits[0]), allocated=True))
            left -= size
            splits[:1] = [replace(splits[0], size=splits[0].size - size)] if size < splits[0].size else []
        sizes = ", ".join(f"{new.size} to {new.terms.give_up}" for new in fills)
        step = Amendment(
            floor.now, "allocated", before.price, reasons.ALLOCATED.because(f"{request.firm} gave {sizes}")
        )
        standing = replace(before, history=(*before.history, step))
        standing = (
            replace(standing, buy=tuple(fills)) if side == BUY else replace(standing, sell=tuple(fills))
        )
        order = live.get((trade.party(side).order_id, trade.series))
        figures = amendments.order_figures(record, side, before.price, order)
        event = Amended(trade, standing, (Correction(old, before.price, tuple(fills), figures),))
        floor.events.append(floor.common.ledger.amend(event))


def _own_fill(floor: Floor, request: Allocate, exec_id: str) -> Record | Why:
    """Another member's fill gets the same answer as one that never was."""
    match = _EXEC_ID.fullmatch(exec_id)
    record = None if match is None else floor.common.ledger.find(int(match[1]))
    side = BUY if match is not None and match[2] == "B" else SELL
    terms = None if record is None else record.trade.party(side).terms
    if record is None or terms is None or (terms.session, terms.firm) != (request.session, request.firm):
        return reasons.ALLOCATION_ORDER.because(
            f"{request.session} had no fill {exec_id[:40]!r} on this exchange"
        )
    if (record.trade.series, side) != (request.series, request.side):
        return reasons.ALLOCATION_ORDER.because(f"fill {exec_id} has another series or side")
    executions = record.standing.executions(side)
    if any(execution.allocated for execution in executions):
        return reasons.ALLOCATION_REFUSED.because(f"trade {record.trade.id} has been allocated once already")
    if exec_id not in [execution.exec_id for execution in executions]:
        return reasons.ALLOCATION_ORDER.because(f"fill {exec_id[:40]} has been busted, or never was")
    if day_of(record.trade.time) != day_of(floor.now):
        return reasons.ALLOCATION_REFUSED.because(
            f"fill {exec_id} is from {day_of(record.trade.time)}, not today"
        )
    return record


def _check(request: Allocate, records: list[Record]) -> Why | None:
    parties = [record.trade.party(request.side) for record in records]
    if not records or len({record.trade.id for record in records}) < len(records):
        return reasons.ALLOCATION_ORDER.because("name each fill once, and at least one")
    named = [p for p in parties if p.terms.client_id == request.client_id or p.order_id == request.order_id]
    if not named or any(party.order_id != named[0].order_id for party in parties):
        return reasons.ALLOCATION_ORDER.because(f"not every fill is of the order {request.client_id[:40]!r}")
    if not 0 < len(request.splits) <= MOST_SPLITS:
        return reasons.ALLOCATION_REFUSED.because(
            f"it has {len(request.splits)} splits; 1 to {MOST_SPLITS} are allowed"
        )
    filled, given = sum(record.trade.size for record in records), [split.size for split in request.splits]
    if request.size != filled:
        return reasons.ALLOCATION_SIZE.because(f"Shares(53) must be the {filled} of the fills")
    if min(given) < 1 or sum(given) != filled:
        return reasons.ALLOCATION_SIZE.because(
            f"the splits must be whole numbers from 1 that add up to {filled}"
        )
    for split in request.splits:
        terms = _cleared(parties[0].terms, split)
        if parties[0].terms.capacity in PUBLIC_CUSTOMERS and terms.capacity not in PUBLIC_CUSTOMERS:
            return reasons.ALLOCATION_REFUSED.because(f"a customer's fill cannot become a {terms.capacity}'s")
        if terms.capacity.endswith("market-maker") and not terms.sub_account:
            return reasons.ALLOCATION_ACCOUNT.because("a Market Maker's split needs ClearingAccount(440)")
    return None


def _cleared(terms: Terms, split: Split) -> Terms:
    """What a split leaves out stays as it was on the order."""
    return replace(
        terms,
        give_up=split.give_up,
        account=split.account or terms.account,
        text=split.text or terms.text,
        cmta=split.cmta or terms.cmta,
        sub_account=split.sub_account or terms.sub_account,
        capacity=split.capacity or terms.capacity,
        opens_position=terms.opens_position if split.opens_position is None else split.opens_position,
    )
