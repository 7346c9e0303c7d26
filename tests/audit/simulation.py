"""The venue's engine, driven with FIX bytes but no sockets or event loop."""

from contextlib import closing
from decimal import Decimal

from mrxsim.config.build import build_exchange
from mrxsim.exchange import prices
from mrxsim.exchange.commands import Command, Tick
from mrxsim.exchange.times import MILLISECOND
from mrxsim.fix.message import frame, parse
from mrxsim.server.engine import Engine
from mrxsim.store.reader import StoreReader
from tests.audit.record import BUY, SELL, Fix, Place, Record, Step, Timer


class Simulation:
    def __init__(self, config, directory, series):
        """`series` maps the wire tags of each series in play to its id."""
        self.config = config
        self.series = series
        self.engine = Engine(config, directory)
        self.events = []  # one list for each command
        self.record = Record(
            {session.comp_id: session.role for session in config.sessions},
            {session.comp_id: session.firm for session in config.sessions},
            {
                entry.symbol: _dollars(config.settings.atr_amount.at(entry.increments, 0))
                for entry in config.underlyings
            },
            {f"Q{badge.id}": badge.model_dump() for firm in config.firms for badge in firm.badges},
        )
        for port in self.engine.ports.values():
            assert port.session.log_on(self._encode(port, "A", [(98, 0), (108, 0)]))
            port.session.output.clear()

    def send(self, comp_id, msg_type, fields):
        """`fields` is a dict or a list of pairs. None omits a tag."""
        items = fields.items() if isinstance(fields, dict) else fields
        pairs = [(tag, str(value)) for tag, value in items if value is not None]
        port = self.engine.ports[comp_id]
        message = self._encode(port, msg_type, pairs)
        assert port.session.accept(message)
        action = self.engine.translator.decode(port, message)
        if isinstance(action, Command):
            self._apply(action, port, message)
        else:
            list(action)
        self._finish(Fix(comp_id, [(35, msg_type), *pairs]))

    def control(self, command, description):
        """A command of the control API. `description` is the Fix that tells the auditor of it."""
        self._apply(command)
        self._finish(description)

    def advance(self, ms):
        """Each deadline on the way is a step of its own."""
        engine = self.engine
        until = engine.clock.now() + ms * MILLISECOND
        while engine.deadline(symbol := min(engine.exchange.markets, key=engine.deadline)) <= until:
            engine.clock.move_to(engine.deadline(symbol))
            self._apply(Tick(symbol))
            self._finish(None)
        engine.clock.move_to(until)
        self._finish(None)

    def close(self):
        self.engine.commit()
        self.engine.reader.close()
        self.engine.store.close()

    def replay(self):
        """After `close`: the events that a new exchange gives for the commands in the store."""
        with closing(StoreReader(self.engine.store.path)) as reader:
            batches = list(reader.commands())
        exchange = build_exchange(self.config)
        return [exchange.apply(command, now) for _, _, batch in batches for now, command in batch]

    def _apply(self, command, port=None, message=None):
        source = () if port is None else (port, message.number, message.raw)
        self.events.append(self.engine.apply(command, *source))

    def _encode(self, port, msg_type, pairs):
        header = [(35, msg_type), (34, port.session.next_in), (49, port.comp_id), (56, "MCRY")]
        pairs = [*header, (52, self.engine.outbox.sending_time), *pairs]
        return parse(frame("".join(f"{tag}={value}\x01" for tag, value in pairs)))

    def _finish(self, request):
        messages = []
        for comp_id, port in self.engine.ports.items():
            for raw in port.session.output:
                fields = [field.partition("=") for field in raw.decode("latin-1").split("\x01")[2:-2]]
                messages.append(Fix(comp_id, [(int(tag), value) for tag, _, value in fields]))
            port.session.output.clear()
        books = {
            (tags, side): [
                (_dollars(price), size)
                for price, size in self.engine.exchange.book(name).sides[sign].displayed(1000)
            ]
            for tags, name in self.series.items()
            for side, sign in ((BUY, prices.BUY), (SELL, prices.SELL))
        }
        self.record.steps.append(
            Step(request, messages, books, self.engine.clock.now(), *self._look_inside())
        )

    def _look_inside(self):
        exchange = self.engine.exchange
        places, owners = {}, {}
        for tags, name in self.series.items():
            for side, sign in ((BUY, prices.BUY), (SELL, prices.SELL)):
                for level in exchange.book(name).sides[sign].best_first():
                    price = _dollars(level.price)
                    for order in level.orders():
                        key = (order.terms.session, tags, side) if order.terms.is_quote else str(order.id)
                        places[key] = Place(tags, side, price, order.repriced)
                        owners[order.key] = key
        timers = [
            Timer(kind, owners.get(key), deadline)
            for market in exchange.markets.values()
            for (kind, _, key), (deadline, _) in market.floor.timers.running.items()
            if kind != "underlying"  # its waits belong to no order
        ]
        return places, timers


def _dollars(price):
    return Decimal(price) / prices.DOLLAR
