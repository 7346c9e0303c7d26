"""One run: its state, and the store that it is kept in. Nothing here waits."""

from pathlib import Path
from time import time_ns

from msgspec.structs import asdict

from mrxsim import __version__, limits
from mrxsim.config.models import Config
from mrxsim.config.settings import SettingsTable
from mrxsim.dialect.port import Port
from mrxsim.exchange.commands import Command
from mrxsim.exchange.events import Event
from mrxsim.server import checkpoint, recovery
from mrxsim.server.clock import Clock
from mrxsim.server.core import Core
from mrxsim.store import files
from mrxsim.store.reader import StoreReader
from mrxsim.store.schema import FILE_NAME
from mrxsim.store.writer import Batch, StoreWriter


class Engine:
    def __init__(self, config: Config, directory: Path) -> None:
        """Resumes the store in the directory, if there is one. Raises StoreError."""
        path = directory / FILE_NAME
        self.resumed = path.exists()
        following: list[Command] = []
        if self.resumed:
            facts = files.read_facts(path)
            recovery.check_config(path, facts, config)
            self.reader = StoreReader(path)
            try:
                core, last_command, following = recovery.recover(config, path, self.reader, facts)
            except BaseException:
                self.reader.close()
                raise
        else:
            started = time_ns()
            core, last_command = Core(config, Clock(config.clock, started)), 0
            facts = {
                "mrxsim": __version__,
                "config": recovery.config_text(config),
                "started": str(started),
            }
            files.create(directory, facts, [port.session for port in core.translator.ports.values()])
            self.reader = StoreReader(path)
        self.store = StoreWriter(path, config.server.sync_commits)
        self.config = config
        self.core = core
        self.clock = core.clock
        self.outbox = core.outbox
        self.exchange = core.exchange
        self.translator = core.translator
        self.ports = core.translator.ports
        self.house = core.house
        self.exchange.common.ledger.load = self.reader.trade
        self.translator.ids.load = self.reader.client_id
        self.sound = True  # until a command fails half way, after which no checkpoint may be taken
        self.checkpoint_wanted = self.resumed
        self._batch = Batch(last_command)
        self._work_allowed = limits.CHECKPOINT_WORK
        self.restart_time = recovery.restart_time(core, self.reader, last_command)
        for command in following:
            self.apply(command, at=self.restart_time)

    @property
    def settings(self) -> SettingsTable:
        return SettingsTable.model_construct(**asdict(self.exchange.common.settings))

    def apply(
        self, command: Command, port: Port | None = None, number: int = 0, raw: bytes = b"", at: int = 0
    ) -> list[Event]:
        now, batch = at or self.clock.now(), self._batch
        batch.last_command = self.outbox.command = batch.last_command + 1
        batch.commands.append((now, command))
        try:
            if port is not None:
                port.session.record_raw(number, raw)
            return self.core.step(command, now)
        except BaseException:
            self.sound = False
            raise
        finally:
            self.outbox.command = 0

    def deadline(self, symbol: str) -> int:
        return min(self.exchange.deadline(symbol), self.house.deadline(symbol))

    def commit(self) -> list[Port]:
        """Store the batch. Returns the sessions that it touched, whose output may now be sent."""
        core, batch, changed = self.core, self._batch, self.outbox.changed
        # The end of a day resets the sessions, which a replay must never do again.
        if (self.checkpoint_wanted or core.day_ended or core.work >= self._work_allowed) and self.sound:
            self._take_checkpoint()
        elif not changed and not batch.commands:
            return []
        batch.counters = core.counters()
        self.store.commit(batch, self.exchange.common.ledger, self.translator.ids, changed)
        self.outbox.changed = []
        return [self.ports[session.comp_id] for session in changed]

    def _take_checkpoint(self) -> None:
        """Less often the more there is to save, so that its share of the time stays the same."""
        self._batch.checkpoint = checkpoint.save(self.core)
        floors = [market.floor for market in self.exchange.markets.values()]
        held = sum(len(f.orders) + sum(len(book.quotes) for book in f.books.values()) for f in floors)
        self._work_allowed = max(limits.CHECKPOINT_WORK, limits.CHECKPOINT_WORK_PER_ORDER * held)
        self.core.work = 0
        self.core.day_ended = self.checkpoint_wanted = False
