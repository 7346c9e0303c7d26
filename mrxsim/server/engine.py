"""The state of one run, and the step that applies a command to it. Nothing here waits."""

from pathlib import Path
from time import time_ns

from mrxsim import __version__
from mrxsim.config.build import build_exchange, build_translator
from mrxsim.config.models import Config
from mrxsim.dialect.port import Port
from mrxsim.exchange.commands import Command
from mrxsim.exchange.events import ClassChanged, Event, Trade
from mrxsim.fix.message import Message
from mrxsim.fix.outbox import Outbox
from mrxsim.server.clock import Clock
from mrxsim.server.house import House
from mrxsim.store.reader import StoreReader
from mrxsim.store.writer import StoreWriter


class Engine:
    def __init__(self, config: Config, directory: Path) -> None:
        self.config = config
        self.clock = Clock(config.clock)
        self.outbox = Outbox()
        self.outbox.set_time(time_ns())
        self.exchange = build_exchange(config)
        self.translator = build_translator(config, self.exchange, self.outbox, self.clock.now)
        self.ports = self.translator.ports
        self.settings = config.settings  # as last changed through the control API
        self.house = House(config, self.exchange)
        facts = {"mrxsim": __version__, "config": config.model_dump_json(exclude_unset=True)}
        self.store = StoreWriter(directory, facts, [port.session for port in self.ports.values()])
        self.reader = StoreReader(self.store.path)
        self._last_command = 0
        self._commands: list[tuple[int, Command]] = []
        self.exchange.common.ledger.load = self.reader.trade

    def apply(
        self, command: Command, port: Port | None = None, message: Message | None = None
    ) -> list[Event]:
        now = self.clock.now()
        self._last_command = self.outbox.command = self._last_command + 1
        self._commands.append((now, command))
        try:
            if port is not None and message is not None:
                port.session.record(message)
            events = self.exchange.apply(command, now)
            self.translator.publish(events, now)
        finally:
            self.outbox.command = 0
        for event in events:
            if isinstance(event, Trade):
                self.house.observe(event)
            elif isinstance(event, ClassChanged):
                self.house.class_changed(event)
        return events

    def deadline(self, symbol: str) -> int:
        return min(self.exchange.deadline(symbol), self.house.deadline(symbol))

    def commit(self) -> list[Port]:
        """Store the batch. Returns the sessions that it touched, whose output may now be sent."""
        changed = self.outbox.changed
        if not changed and not self._commands:
            return []
        self.store.commit(self._last_command, self._commands, self.exchange.common.ledger, changed)
        self.outbox.changed, self._commands = [], []
        return [self.ports[session.comp_id] for session in changed]
