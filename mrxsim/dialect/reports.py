"""ExecutionReports and OrderCancelRejects, to an order's owner and to the drop copy."""

from typing import Final

from mrxsim.dialect.catalog import Catalog
from mrxsim.dialect.drop import DropCopy
from mrxsim.dialect.order_fields import order_fields
from mrxsim.dialect.order_status import OrderStatus
from mrxsim.dialect.port import Port
from mrxsim.dialect.values import LIQUIDITY_CODES, price_text
from mrxsim.exchange import reasons
from mrxsim.exchange.commands import Cancel, Terms
from mrxsim.exchange.complex.legs import leg_terms
from mrxsim.exchange.events import (
    Accepted,
    Cancelled,
    ChangeRefused,
    Expired,
    Fill,
    Noted,
    OrderEvent,
    Rejected,
    Replaced,
    Restated,
    Routed,
    Trade,
)
from mrxsim.exchange.reasons import REASONS, Why
from mrxsim.exchange.review.ledger import fill_id
from mrxsim.fix.timestamps import timestamp

_NO_REASON: Final = Why("", "")
_NO_FILL: Final = "31=0\x0132=0\x01"
_ORDER_TAGS: Final = (11, 55, 201, 202, 38, 40, 54, 59, 77, 204, 44, 99, 18, 432, 1, 76, 439, 440)
_ECHOED_ON_REJECT: Final = (*_ORDER_TAGS, 548, 9370, 9373)
_LIQUIDITY_FIELDS: Final = {word: f"9730={code}\x01" for word, code in LIQUIDITY_CODES.items()}
_TOO_LATE: Final = {"2": reasons.TARGET_FILLED, "4": reasons.TARGET_CANCELLED}


class Reporter:
    def __init__(self, ports: dict[str, Port], catalog: Catalog, drop: DropCopy) -> None:
        self._ports = ports
        self._catalog = catalog
        self.drop = drop
        self._open: dict[int, str] = {}  # each open order's own fields, made once
        self.carried: dict[tuple[int, str], tuple[int, int]] = {}  # earlier days' contracts and notional
        self.last_exec_id = 0
        self._now = 0
        self._millisecond = -1
        self._time_text = ""

    def set_time(self, now: int) -> None:
        self._now = now
        if now // 1_000_000 != self._millisecond:
            self._millisecond = now // 1_000_000
            self._time_text = timestamp(now)

    def accepted(self, event: Accepted) -> None:
        self._report(event, "0", "0", f"11={event.terms.client_id}\x01{_NO_FILL}", _NO_REASON)

    def replaced(self, event: Replaced) -> None:
        old = event.previous
        ids = f"11={event.terms.client_id}\x0141={old.client_id}\x01{_NO_FILL}"
        self._pending(event, old, "E", ids)
        self._open.pop(event.order_id, None)
        # FIX 4.2 ranks Partially Filled above Replaced.
        self._report(event, "5", "1" if event.filled else "5", ids, event.why)

    def cancelled(self, event: Cancelled) -> None:
        terms = event.terms
        ids = f"11={event.request_id or terms.client_id}\x0141={terms.client_id}\x01{_NO_FILL}"
        if event.request_id:
            self._pending(event, terms, "6", ids)
        if not event.request_id and event.why.code == reasons.ATR_RETURNED.code:
            ids += f"103={reasons.ATR_RETURNED.order_code}\x01"
        self._report(event, "4", "4", ids, event.why)

    def expired(self, event: Expired) -> None:
        self._report(event, "3", "3", f"11={event.terms.client_id}\x01{_NO_FILL}", event.why)

    def restated(self, event: Restated) -> None:
        terms = event.terms
        self.carried[event.order_id, terms.series] = (event.filled, event.notional)
        port = self._ports.get(terms.session)
        if port is None:
            return
        body = figures(event, event.remaining, "D", "1" if event.filled else "0", self._exec_id())
        body += f"11={terms.client_id}\x01{_NO_FILL}378=1\x01{self._day_figures(event)}"
        if terms.text:
            body += f"58={terms.text}\x01"
        why = reasons.RESTATED.because(f"{event.remaining} still open, with their priority")
        port.restatements.append((f"{body}60={self.time(port)}\x01{order_fields(self._catalog, terms)}", why))
        if port.session.state == "active":
            port.send_restatements()

    def trade(self, trade: Trade) -> None:
        side = trade.incoming_side
        resting, incoming = (trade.sell, trade.buy) if side > 0 else (trade.buy, trade.sell)
        last = f"31={price_text(trade.price)}\x0132={trade.size}\x01"
        self._fill(resting, last, trade.why, fill_id(trade.id, -side), incoming.terms)
        self._fill(incoming, last, trade.why, fill_id(trade.id, side), resting.terms)

    def routed(self, event: Routed) -> None:
        last = f"31={price_text(event.price)}\x0132={event.size}\x0130={event.exchange}\x01"
        self._fill(event.fill, last, event.why, self._exec_id(), None)

    def noted(self, event: Noted) -> None:
        """For the session's log alone. The ids let an order's story find it."""
        terms = event.terms
        port = self._ports.get(terms.session)
        if port is not None:
            ids = f"\x0137={event.order_id}\x01{117 if terms.is_quote else 11}={terms.client_id}\x01"
            if terms.is_quote:
                ids += self._catalog.fields(terms.series)
            port.session.note(event.why.code, event.why.detail, ids.encode("latin-1"))

    def rejected(self, event: Rejected) -> None:
        terms = event.terms
        port = self._ports.get(terms.session)
        if port is None:
            return
        for part in [terms] if terms.complex is None else leg_terms(terms):
            fields = order_fields(self._catalog, part).split("\x01")
            echo = "\x01".join(field for field in fields if not field.startswith("541="))
            self._reject(
                port, str(event.order_id), self._exec_id(), f"11={terms.client_id}\x01{echo}", event.why
            )
        port.client_ids.put(terms.client_id, OrderStatus(event.order_id, "8", terms.firm))

    def reject_request(self, port: Port, fields: dict[int, str], why: Why, is_leg: bool = False) -> None:
        """Reject an order that could not become a command, so has no OrderID."""
        echo = "".join(f"{tag}={fields[tag]}\x01" for tag in _ECHOED_ON_REJECT if tag in fields)
        if is_leg:
            echo += f"442=2\x01654={fields[654]}\x01"
        # No command is behind it, so a replay must not need its ExecID to come next in the count.
        session = port.session
        exec_id = f"R{session.number}-{session.logged}"
        self._reject(port, "NONE", exec_id, f"{echo}167={fields[167] if is_leg else 'OPT'}\x01", why)

    def change_refused(self, event: ChangeRefused) -> None:
        request = event.request
        sender = request if isinstance(request, Cancel) else request.terms
        port = self._ports.get(sender.session)
        if port is not None:
            live = OrderStatus(event.order_id, "1" if event.filled else "0", sender.firm)
            ids = (sender.client_id, request.original_id)
            self.refuse_change(
                port, sender.firm, ids, sender is request, event.why, live if event.order_id else None
            )

    def refuse_change(
        self,
        port: Port,
        firm: str,
        ids: tuple[str, str],
        is_cancel: bool,
        why: Why,
        order: OrderStatus | None,
    ) -> None:
        """`ids` are the request's ClOrdID and OrigClOrdID; `order` is the order, if it is open."""
        known = port.client_ids.get(ids[1])
        if order is None and isinstance(known, OrderStatus) and known.firm == firm:
            order = known
            if why.code == reasons.TARGET_NOT_FOUND.code:
                reason = _TOO_LATE.get(known.status, reasons.TARGET_NOT_OPEN)
                why = reason.because(f"order {ids[1]!r} ended with OrdStatus {known.status}")
        reason = REASONS[why.code]
        body = (
            f"37={'Unknown' if order is None else order.order_id}\x0111={ids[0]}\x0141={ids[1]}\x01"
            f"39={'8' if order is None else order.status}\x01434={1 if is_cancel else 2}\x01"
            f"102={reason.cancel_code}\x0158={reason.text}\x01"
        )
        port.refuse("9", body, why)

    def _fill(self, fill: Fill, last: str, why: Why, exec_id: str, contra: Terms | None) -> None:
        terms = fill.terms
        status = "1" if fill.remaining else "2"
        tag = "117" if terms.is_quote else "11"
        ids = f"{tag}={terms.client_id}\x01{last}{_LIQUIDITY_FIELDS[fill.liquidity]}"
        self._report(fill, status, status, ids, why, exec_id, contra)

    def _report(
        self,
        event: OrderEvent,
        exec_type: str,
        status: str,
        extra: str,
        why: Why,
        exec_id: str = "",
        contra: Terms | None = None,
    ) -> None:
        terms, remaining = event.terms, event.remaining
        text = (exec_type == "4" and REASONS[why.code].text) or terms.text
        if text:
            extra += f"58={text}\x01"
        head = figures(event, remaining, exec_type, status, exec_id or self._exec_id())
        day = (
            self._day_figures(event)
            if self.carried and (event.order_id, terms.series) in self.carried
            else ""
        )
        port = self._ports.get(terms.session)
        if port is not None:
            own = self._own_fields(event.order_id, terms, remaining)
            self._to_owner(port, f"{head}{extra}{day}60={self.time(port)}\x01{own}", why)
            if not remaining and not terms.is_quote:
                port.client_ids.put(terms.client_id, OrderStatus(event.order_id, status, terms.firm))
        if self.drop.by_firm and terms.firm in self.drop.by_firm:
            if exec_type == "3":  # FIX DROP has no done-for-day
                head = figures(event, 0, "4", "4", self._exec_id())
            self._to_drop(terms, head + extra, why, bool(exec_id), contra)

    def _own_fields(self, order_id: int, terms: Terms, remaining: int) -> str:
        own = self._open.get(order_id) if remaining else self._open.pop(order_id, None)
        if own is None:
            own = order_fields(self._catalog, terms)
            if remaining and terms.leg is None and not terms.is_quote:
                self._open[order_id] = own
        return own

    def deliver(self, terms: Terms, body: str, why: Why, contra: Terms) -> None:
        """A report of a trade that leaves the order as it is."""
        port = self._ports.get(terms.session)
        if port is not None:
            self._to_owner(port, f"{body}60={self.time(port)}\x01{order_fields(self._catalog, terms)}", why)
        self._to_drop(terms, body, why, True, contra)

    def adjust_carried(self, key: tuple[int, str], notional: int) -> None:
        """A correction of an earlier day's fill is no part of today's average."""
        if key in self.carried:
            filled, before = self.carried[key]
            self.carried[key] = (filled, before + notional)

    def _to_owner(self, port: Port, body: str, why: Why) -> None:
        if port.restatements:
            port.send_restatements()
        port.session.send("8", body, why.code, why.detail)

    def _to_drop(self, terms: Terms, body: str, why: Why, is_trade: bool, contra: Terms | None) -> None:
        for port in self.drop.recipients(terms, is_trade):
            copy = f"50=INET\x0157={terms.firm}\x01{body}60={self.time(port)}\x01"
            port.session.send("8", copy + self.drop.fields(terms, contra), why.code, why.detail)

    def _pending(self, event: OrderEvent, terms: Terms, exec_type: str, ids: str) -> None:
        port = self._ports.get(terms.session)
        if port is not None and port.options.pending_reports:
            body = figures(event, terms.size - event.filled, exec_type, "6", self._exec_id()) + ids
            port.session.send("8", f"{body}60={self.time(port)}\x01{order_fields(self._catalog, terms)}")

    def _reject(self, port: Port, order_id: str, exec_id: str, echo: str, why: Why) -> None:
        reason = REASONS[why.code]
        body = (
            f"37={order_id}\x0117={exec_id}\x0120=0\x01150=8\x0139=8\x0114=0\x01151=0\x016=0\x01"
            f"{_NO_FILL}103={reason.order_code}\x0158={reason.text}\x0160={self.time(port)}\x01{echo}"
        )
        port.refuse("8", body, why)

    def _day_figures(self, event: OrderEvent) -> str:
        filled, notional = self.carried[event.order_id, event.terms.series]
        if not event.remaining:
            del self.carried[event.order_id, event.terms.series]
        today = event.filled - filled
        average = _average(event.notional - notional, today) if today > 0 else "0"
        return f"424={event.terms.size - filled}\x01425={today}\x01426={average}\x01"

    def _exec_id(self) -> str:
        self.last_exec_id += 1
        return f"E{self.last_exec_id}"

    def time(self, port: Port) -> str:
        return timestamp(self._now, nanoseconds=True) if port.options.nanoseconds else self._time_text


def _average(notional: int, size: int) -> str:
    return price_text((2 * notional + size) // (2 * size))


def figures(event: OrderEvent, remaining: int, exec_type: str, status: str, exec_id: str) -> str:
    filled = event.filled
    average = _average(event.notional, filled) if filled else "0"
    transaction = "3" if exec_type == "3" else "0"
    return (
        f"37={event.order_id}\x0117={exec_id}\x0120={transaction}\x01"
        f"150={exec_type}\x0139={status}\x0114={filled}\x01151={remaining}\x016={average}\x01"
    )
