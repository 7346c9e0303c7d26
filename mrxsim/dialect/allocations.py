"""Allocation (J) to a command, and its acknowledgement (P)."""

from typing import Final

from mrxsim.dialect import orders
from mrxsim.dialect.catalog import SERIES_TAGS, Catalog
from mrxsim.dialect.order_status import OrderStatus
from mrxsim.dialect.port import Port
from mrxsim.dialect.refusals import RequestRefusal
from mrxsim.dialect.validation import Section, require
from mrxsim.dialect.values import CAPACITIES, SIDES, to_size
from mrxsim.exchange import reasons
from mrxsim.exchange.commands import Allocate, Split
from mrxsim.exchange.reasons import REASONS, Why

_CLEARING_REASONS: Final = {
    1: reasons.ALLOCATION_ACCOUNT,
    440: reasons.ALLOCATION_ACCOUNT,
    76: reasons.ALLOCATION_BROKER,
    439: reasons.ALLOCATION_BROKER,
    58: reasons.ALLOCATION_REFUSED,
}


def request(port: Port, catalog: Catalog, body: Section, open_order: OrderStatus | None) -> Allocate:
    fields = body.fields
    firm = port.firm(fields)
    if 48 in fields and fields[55] in catalog.listings and fields.keys().isdisjoint((541, 201, 202)):
        underlying = series = fields[55]
    else:
        require(fields, SERIES_TAGS, " is needed, except for stock")
        listed = orders.listed_series(catalog, fields)
        underlying, series = listed.underlying, listed.id
    if not port.options.allocations:
        raise RequestRefusal(reasons.ALLOCATION_REFUSED.because(f"{port.comp_id} has allocations = false"))
    order = open_order or port.client_ids.get(fields[11])
    return Allocate(
        underlying,
        port.comp_id,
        firm,
        fields[70],
        fields[11],
        order.order_id if isinstance(order, OrderStatus) else 0,
        series,
        SIDES[fields[54]],
        to_size(fields[53]),
        tuple(entry.fields[17] for entry in body.groups[124]),
        tuple(_split(entry.fields) for entry in body.groups[78]),
    )


def answer(port: Port, request_id: str, time: str, refusal: Why | None) -> None:
    body = f"70={request_id}\x0160={time}\x01"
    if refusal is None:
        port.session.send("P", f"{body}87=0\x01")
    else:
        reason = REASONS[refusal.code]
        port.refuse("P", f"{body}87=1\x0188={reason.allocation_code}\x0158={reason.text}\x01", refusal)


def _split(fields: dict[int, str]) -> Split:
    for tag, reason in _CLEARING_REASONS.items():
        problem = orders.text_problem(fields, tag)
        if problem:
            raise RequestRefusal(reason.because(problem))
    get = fields.get
    return Split(
        to_size(fields[80]),
        fields[76],
        get(1, ""),
        get(58, ""),
        get(439, ""),
        get(440, ""),
        CAPACITIES.get(get(204, "")),
        fields[77] == "O" if 77 in fields else None,
    )
