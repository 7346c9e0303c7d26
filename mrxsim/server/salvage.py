"""Recovery from the stored reports, for when today's rules do not give them again.

Open orders come back with their figures and in their priority. Quotes and auctions do not.
"""

from heapq import merge
from typing import Final

from msgspec.structs import replace

from mrxsim.dialect.order_status import OrderStatus
from mrxsim.dialect.port import Port
from mrxsim.dialect.snapshot import use_ids
from mrxsim.dialect.values import to_price
from mrxsim.exchange import commands, reasons
from mrxsim.exchange.book.changes import with_inherited
from mrxsim.exchange.commands import Command, NewCross, NewOrder, OpenOrder, Reinstate, Replace
from mrxsim.exchange.events import Restated
from mrxsim.exchange.reinstatement import clear
from mrxsim.fix.message import parse
from mrxsim.fix.outbox import NOTE, SENT, Entry
from mrxsim.server.core import Core
from mrxsim.store.reader import StoreReader

# These set the scene, and give the same result on empty books.
_SCENE: Final = (
    commands.Tick,
    commands.SetAway,
    commands.SetStock,
    commands.SetUnderlying,
    commands.SetPreviousClose,
    commands.ChangeSettings,
    commands.KillSwitch,
    commands.Reenable,
)


class Salvage:
    def __init__(self, core: Core, reader: StoreReader, after: int, entries: dict[str, int]) -> None:
        """The arguments are those of a Replay."""
        self.last_command = after
        self._core = core
        self._reader = reader
        self._entries = entries
        self._orders: dict[int, tuple[str, OpenOrder]] = {}  # by id, in priority, each with its underlying
        self._requests: dict[tuple[str, str], Command] = {}
        self._badges: dict[str, dict[str, None]] = {}
        self._busted_price = 0  # a correction's new fills come straight after its bust

    def run(self) -> list[Command]:
        """Returns the commands that put the orders back."""
        core = self._core
        for symbol, market in core.exchange.markets.items():
            self._badges[symbol] = dict.fromkeys(market.floor.quoted)
            self._orders.update(
                (order.id, (symbol, order)) for order in clear(market.floor) if order.terms.session
            )
        days = [market.floor.day for market in core.exchange.markets.values()]
        overnight = [order for _, order in self._orders.values()]
        self._read_commands()
        ports = [port for port in core.translator.ports.values() if port.role in ("order", "quote")]
        logs = [
            [
                (entry, port)
                for _, entry in self._reader.entries(port.session.number, self._entries.get(port.comp_id, 0))
                if entry[2]
            ]
            for port in ports
        ]
        for entry, port in merge(*logs, key=lambda pair: pair[0][2]):
            self._read_entry(entry, port)
        if days != [market.floor.day for market in core.exchange.markets.values()]:
            self._restate(overnight)
        core.house.quote_everything()
        by_symbol: dict[str, list[OpenOrder]] = {symbol: [] for symbol in self._badges}
        for symbol, order in self._orders.values():
            by_symbol[symbol].append(order)
        return [
            Reinstate(symbol, tuple(orders), tuple(self._badges[symbol]))
            for symbol, orders in by_symbol.items()
        ]

    def _restate(self, orders: list[OpenOrder]) -> None:
        """A morning has come since the checkpoint. Restatements that were sent are dropped later."""
        for o in sorted(orders, key=lambda order: order.id):
            if o.id in self._orders:
                event = Restated(
                    o.terms, o.id, o.filled, o.terms.size - o.filled, o.notional, o.leg_notionals
                )
                self._core.translator.publish([event], self._core.clock.now())

    def _read_commands(self) -> None:
        core, common = self._core, self._core.exchange.common
        for last, counters, batch in self._reader.commands(self.last_command):
            for now, command in batch:
                core.clock.catch_up(now)
                use_ids(core.translator, command)
                self._note_request(command)
                core.exchange.apply(command if isinstance(command, _SCENE) else commands.Tick(""), now)
            self.last_command = last
            (
                common.last_order_id,
                common.last_trade_id,
                common.last_auction_id,
                core.translator.reporter.last_exec_id,
            ) = counters

    def _note_request(self, command: Command) -> None:
        if isinstance(command, NewOrder | Replace):
            self._requests[command.terms.session, command.terms.client_id] = command
        elif isinstance(command, NewCross):
            for terms in (command.agency, command.contra):
                self._requests[terms.session, terms.client_id] = NewOrder(command.underlying, terms)
        elif isinstance(command, commands.EnterQuotes) and command.session:
            self._core.translator.ports[command.session].quoted_badges[command.badge] = None
            for entry in command.entries:
                if entry.underlying:
                    self._badges[entry.underlying][command.badge] = None

    def _read_entry(self, entry: Entry, port: Port) -> None:
        if entry[0] == NOTE and entry[5] == reasons.ELECTED.code:
            order_id = int(entry[4].split(b"\x01")[1][3:])
            symbol, order = self._orders.pop(order_id)
            self._orders[order_id] = (symbol, replace(order, elected=True))
        elif entry[0] == SENT:
            fields = parse(entry[4]).fields
            if fields[35] != "8" or 11 not in fields:
                return
            if 19 in fields:
                self._read_correction(fields)
            elif fields[150] in "0123458":
                self._read_report(fields, entry[5], port)

    def _read_correction(self, fields: dict[int, str]) -> None:
        """A bust leaves its order as it is, and a new price changes its average."""
        order_id = int(fields[37])
        if fields[20] == "1":
            self._busted_price = to_price(fields[31])
        elif order_id in self._orders:
            symbol, order = self._orders[order_id]
            self._orders[order_id] = (symbol, _filled(order, fields, self._busted_price))

    def _read_report(self, fields: dict[int, str], reason: str, port: Port) -> None:
        """A complex order's reports come once for each leg, and each says the same of the whole."""
        order_id, kind, request = int(fields[37]), fields[150], self._requests.get((port.comp_id, fields[11]))
        if kind == "0" and isinstance(request, NewOrder):
            self._orders[order_id] = (request.underlying, OpenOrder(order_id, request.terms, 0, 0, (), False))
        elif kind == "5" and isinstance(request, Replace):
            symbol, order = (
                self._orders[order_id] if reason == reasons.PRIORITY_KEPT.code else self._orders.pop(order_id)
            )
            terms = with_inherited(order.terms, request)
            elected = order.elected and terms.stop_price == order.terms.stop_price
            self._orders[order_id] = (symbol, replace(order, terms=terms, elected=elected))
        elif fields[151] == "0":
            known = self._orders.pop(order_id, None)
            if known is not None or kind == "8":
                terms_firm = port.options.firm if known is None else known[1].terms.firm
                client_id = fields[11] if known is None else known[1].terms.client_id
                port.client_ids.put(client_id, OrderStatus(order_id, fields[39], terms_firm))
        elif kind == "1" and order_id in self._orders:
            symbol, order = self._orders[order_id]
            self._orders[order_id] = (symbol, _filled(order, fields))


def _filled(order: OpenOrder, fields: dict[int, str], old_price: int = 0) -> OpenOrder:
    paid = (to_price(fields[31]) - old_price) * int(fields[32])
    if order.terms.complex is None:
        return replace(order, filled=int(fields[14]), notional=order.notional + paid)
    leg = next(leg for leg in order.terms.complex.legs if leg.ref == fields[654])
    notionals = dict(order.leg_notionals)
    notionals[leg.series] = notionals.get(leg.series, 0) + paid
    return replace(order, filled=int(fields[14]) // leg.ratio, leg_notionals=tuple(notionals.items()))
