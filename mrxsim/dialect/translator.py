"""The dialect's two directions: a session's message to a command, and events to every session."""

from collections.abc import Callable, Iterator

from mrxsim.dialect import allocations, corrections, crosses, kill_switch, multileg, orders, quotes
from mrxsim.dialect.by_leg import by_leg
from mrxsim.dialect.catalog import Catalog
from mrxsim.dialect.client_ids import IdArchive
from mrxsim.dialect.drop import DropCopy
from mrxsim.dialect.market_data import MarketData
from mrxsim.dialect.notices import Notices
from mrxsim.dialect.order_status import OrderStatus
from mrxsim.dialect.port import Port
from mrxsim.dialect.refusals import BUSINESS_CODES, Ignored, Refusal, RequestRefusal, SessionRefusal
from mrxsim.dialect.reports import Reporter
from mrxsim.dialect.validation import Section, validate
from mrxsim.exchange import events, reasons
from mrxsim.exchange.commands import CancelOrders, Command, PurgeQuotes
from mrxsim.exchange.events import Accepted, BookChanged, Cancelled, Trade
from mrxsim.exchange.exchange import Exchange
from mrxsim.exchange.reasons import REASONS, Why
from mrxsim.fix.message import Message, text_field

# Messages that need no market. Each step sends at most one, so the gateway can order and pace them.
Answer = Iterator[None]


class Translator:
    def __init__(
        self,
        ports: dict[str, Port],
        exchange: Exchange,
        occ_numbers: dict[str, str],
        clock: Callable[[], int],
        ids: IdArchive,
    ) -> None:
        self.ids = ids
        self.ports = ports
        self.catalog = Catalog(market.floor.listing for market in exchange.markets.values())
        self.market_data = MarketData(self.catalog, exchange.book)
        self._exchange = exchange
        self._clock = clock
        self.reporter = Reporter(ports, self.catalog, DropCopy(ports.values(), self.catalog, occ_numbers))
        self._notices = Notices(ports.values(), self.catalog, self.reporter.time)

    def decode(self, port: Port, message: Message) -> Command | Answer:
        try:
            return self.interpret(port, message)
        except Refusal as refusal:
            return self.refuse(port, message, refusal)

    def interpret(self, port: Port, message: Message) -> Command | Answer:
        """As `decode`, but a refusal is raised."""
        if port.options.messages_per_s:
            port.throttle(self._clock())
        body = validate(message, port.role)
        kind = message.type
        if kind == "D":
            return orders.new_order(port, self.catalog, body)
        if kind == "F":
            return orders.cancel(port, self.catalog, body.fields)
        if kind == "G":
            return orders.replace(port, self.catalog, body)
        if kind == "S":
            return quotes.quote(port, self.catalog, body)
        if kind == "i":
            return quotes.mass_quote(port, self.catalog, body)
        if kind == "Z":
            return quotes.quote_cancel(port, self.catalog, body)
        if kind == "s":
            return crosses.new_cross(port, self.catalog, body)
        if kind == "AB":
            return multileg.new_order(port, self.catalog, body)
        if kind == "AC":
            return multileg.replace(port, self.catalog, body)
        if kind == "As":
            return multileg.new_cross(port, self.catalog, body)
        if kind == "J":
            order = self._open_order(port, port.firm(body.fields), body.fields[11])
            return allocations.request(port, self.catalog, body, order)
        if kind == "UDA":
            return kill_switch.request(port, body)
        return self._serve_data(port, message, body)

    def publish(self, happened: list[events.Event], now: int) -> None:
        reporter = self.reporter
        reporter.set_time(now)
        for event in happened:
            # An exact type is quicker to test than isinstance, and these four are nearly all events.
            if type(event) is BookChanged:
                if self.market_data.by_series and event.series in self.market_data.by_series:
                    self.market_data.book_changed(event.series)
            elif type(event) is Accepted:
                for accepted in by_leg(event):
                    reporter.accepted(accepted)
            elif type(event) is Trade:
                reporter.trade(event)
                self.market_data.trade(event)
            elif type(event) is Cancelled:
                for cancelled in by_leg(event):
                    reporter.cancelled(cancelled)
            elif isinstance(event, events.Replaced):
                for replaced in by_leg(event):
                    reporter.replaced(replaced)
            elif isinstance(event, events.Rejected):
                reporter.rejected(event)
            elif isinstance(event, events.ChangeRefused):
                reporter.change_refused(event)
            elif isinstance(event, events.Routed):
                reporter.routed(event)
            elif isinstance(event, events.Noted):
                reporter.noted(event)
            elif isinstance(event, events.Expired):
                for expired in by_leg(event):
                    reporter.expired(expired)
            elif isinstance(event, events.Restated):
                for restated in by_leg(event):
                    reporter.restated(restated)
            else:
                self._publish_notice(event)

    def on_disconnect(self, port: Port) -> list[Command]:
        """Section 18: what a session that has lost its connection has asked to be removed."""
        if port.ended_by_day or not port.options.cancel_on_disconnect:
            return []
        why = reasons.DISCONNECTED.because(f"{port.comp_id} was disconnected, and has cancel on disconnect")
        removals: list[Command] = [CancelOrders("", why, sessions=(port.comp_id,))]
        if port.quoted_badges:
            removals.append(PurgeQuotes("", why, tuple(port.quoted_badges)))
        return removals

    def _publish_notice(self, event: events.Event) -> None:
        if isinstance(event, events.QuotesAnswered):
            if event.request.session in self.ports:
                quotes.acknowledge(self.ports[event.request.session], event)
        elif isinstance(event, events.QuoteRemoved):
            if event.terms.session in self.ports:
                quotes.notify_removed(self.ports[event.terms.session], self.catalog, event)
        elif isinstance(event, events.QuotesPurged):
            for port in self.ports.values():
                if event.badge in port.quoted_badges:
                    quotes.notify_purged(port, event)
        elif isinstance(event, events.KillAccepted):
            kill_switch.accept(self.ports[event.request.session], event.request)
        elif isinstance(event, events.KillChanged):
            for port in self.ports.values():
                if port.options.role == "order" and event.firm in port.options.firms:
                    kill_switch.notify(port, event, self.reporter.time(port))
        elif isinstance(event, events.StatusChanged):
            floor = self._exchange.markets[event.underlying].floor
            self._notices.status([event.series] if event.series else floor.unexpired(), event.state)
        elif isinstance(event, events.AuctionStarted):
            self._notices.auction(event.agency)
        elif isinstance(event, events.Imbalance):
            self._notices.imbalance(event)
        elif isinstance(event, events.Amended):
            corrections.report(self.reporter, event)
            self.market_data.amended(event)
        elif isinstance(event, events.AllocationAnswered):
            port = self.ports[event.request.session]
            allocations.answer(port, event.request.request_id, self.reporter.time(port), event.refusal)
        elif isinstance(event, events.DayEnded):
            self._end_day()
        elif not isinstance(event, events.ClassChanged | events.Declined | events.Ruling):
            raise TypeError(f"the dialect has no message for {event!r}")

    def _end_day(self) -> None:
        """Only the ClOrdIDs of orders that carry over stay in use."""
        self.ids.clear()
        for port in self.ports.values():
            port.end_day()
        for symbol, market in self._exchange.markets.items():
            for session, client_id in market.floor.orders:
                if session in self.ports:
                    self.ports[session].client_ids.put(client_id, symbol)

    def business_reject(self, port: Port, message: Message, why: Why) -> None:
        fields = message.fields
        reference = fields.get(548) or fields.get(11) or fields.get(117)
        body = f"45={int(fields[34])}\x01372={message.type}\x01380={BUSINESS_CODES.get(why.code, 0)}\x01"
        if reference:
            body += f"379={reference}\x01"
        text = REASONS[why.code].text
        # A reject that named no tag would leave the sender guessing.
        port.refuse(
            "j", body + text_field(f"{text}: {why.detail}" if why.code == "missing-field" else text), why
        )

    def _serve_data(self, port: Port, message: Message, body: Section) -> Answer:
        port.session.record(message)
        try:
            if message.type == "V":
                yield from self.market_data.request(port, body)
            else:
                yield from self.market_data.series_list(port, body.fields)
        except Refusal as refusal:
            self._answer_refusal(port, message, refusal)

    def refuse(self, port: Port, message: Message, refusal: Refusal) -> Answer:
        if isinstance(refusal, Ignored):
            port.session.record(message, refusal.why.code, refusal.why.detail)
            port.session.notices.append((refusal.why.code, refusal.why.detail))
        else:
            port.session.record(message)
            self._answer_refusal(port, message, refusal)
        yield None

    def _answer_refusal(self, port: Port, message: Message, refusal: Refusal) -> None:
        fields, why = message.fields, refusal.why
        self.reporter.set_time(self._clock())
        if isinstance(refusal, SessionRefusal):
            port.session.reject(message, refusal.fault)
        elif not isinstance(refusal, RequestRefusal):
            self.business_reject(port, message, why)
        elif message.type == "D":
            self.reporter.reject_request(port, fields, why)
        elif message.type == "s":
            for side in crosses.unused_sides(port, validate(message, port.options.role)):
                self.reporter.reject_request(port, side, why)
        elif message.type in ("AB", "As"):
            self._reject_legs(port, validate(message, port.options.role), why)
        elif message.type in ("F", "G", "AC"):
            firm = port.firm(fields)
            order = self._open_order(port, firm, fields[41])
            self.reporter.refuse_change(port, firm, (fields[11], fields[41]), message.type == "F", why, order)
        elif message.type == "J":
            allocations.answer(port, fields[70], self.reporter.time(port), why)
        elif message.type == "UDA":
            kill_switch.refuse(port, validate(message, port.options.role), why)
        elif message.type == "V":
            self.market_data.refuse(port, fields[262], why)
        else:
            quotes.refuse(port, fields[117], why)

    def _reject_legs(self, port: Port, body: Section, why: Why) -> None:
        is_cross = 552 in body.groups
        agency = body.groups[552][0].fields[11] if is_cross else body.fields[11]
        for order in crosses.unused_sides(port, body) if is_cross else [body.fields]:
            for leg in multileg.rejected_legs(body, order, reverse=order[11] != agency):
                self.reporter.reject_request(port, leg, why, is_leg=True)

    def _open_order(self, port: Port, firm: str, client_id: str) -> OrderStatus | None:
        underlying = port.client_ids.get(client_id)
        if not underlying or not isinstance(underlying, str):
            return None
        order = self._exchange.markets[underlying].floor.orders.get((port.comp_id, client_id))
        if order is None or order.terms.firm != firm:
            return None
        return OrderStatus(order.id, "1" if order.filled else "0", firm)
