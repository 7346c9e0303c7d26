"""A run brought back from its store: the checkpoint, then the commands that came after it."""

import json
import sqlite3
from pathlib import Path
from typing import Any

import msgspec
import structlog
from pydantic import ValidationError

from mrxsim.config.models import Config
from mrxsim.dialect.crosses import cross_key
from mrxsim.dialect.orders import CLIENT_ID_CHARS
from mrxsim.exchange import reasons
from mrxsim.exchange.commands import Command
from mrxsim.fix.message import parse, type_of
from mrxsim.fix.outbox import RECEIVED, SENT
from mrxsim.server import checkpoint
from mrxsim.server.clock import Clock
from mrxsim.server.core import Core
from mrxsim.server.replay import Replay
from mrxsim.server.salvage import Salvage
from mrxsim.store.files import damaged, read_facts
from mrxsim.store.reader import StoreReader
from mrxsim.store.schema import FILE_NAME, StoreError

log = structlog.get_logger()
# What a store that is not as it was written can raise, however it is read.
UNREADABLE = (sqlite3.Error, msgspec.DecodeError, ValueError, LookupError, TypeError)


def config_text(config: Config) -> str:
    """With its defaults, which a later release may change. A session may state only its own role's keys."""
    tables = config.model_dump(mode="json", exclude={"sessions"})
    sessions = [entry.model_dump(mode="json", exclude_unset=True) for entry in config.sessions]
    return json.dumps(tables | {"sessions": sessions})


def stored_config(path: Path, facts: dict[str, str]) -> Config:
    try:
        return Config.model_validate_json(facts["config"])
    except (KeyError, ValidationError) as error:
        raise damaged(path, f"its configuration does not load ({type(error).__name__})") from None


def resumed_config(directory: Path | None) -> Config | None:
    """The configuration of the store in a directory, if there is one."""
    path = None if directory is None else directory / FILE_NAME
    return stored_config(path, read_facts(path)) if path is not None and path.exists() else None


def check_config(path: Path, facts: dict[str, str], config: Config) -> None:
    """Only `[server]` may differ."""
    before, now = (
        table.model_dump(mode="json", exclude={"server"}) for table in (stored_config(path, facts), config)
    )
    if before != now:
        raise StoreError(
            f"{path} was made with another configuration: {_first_change(before, now, '')}. "
            "Leave out --config to use the one it had, or give an empty --data-dir. It was not changed"
        )


def _first_change(before: Any, now: Any, where: str) -> str:
    if isinstance(before, dict) and isinstance(now, dict):
        key = next(key for key in before | now if before.get(key) != now.get(key))
        return _first_change(before.get(key), now.get(key), f"{where}.{key}".lstrip("."))
    if isinstance(before, list) and isinstance(now, list):
        if len(before) != len(now):
            return f"{where} had {len(before)} entries, and now has {len(now)}"
        at = next(at for at, item in enumerate(before) if item != now[at])
        return _first_change(before[at], now[at], f"{where}[{at + 1}]")
    return f"{where} was {json.dumps(before)[:100]}, and is now {json.dumps(now)[:100]}"


def recover(
    config: Config, path: Path, reader: StoreReader, facts: dict[str, str]
) -> tuple[Core, int, list[Command]]:
    """The state, the number of the last command, and any commands that must follow before anything else."""
    try:
        core, after, entries = _from_checkpoint(config, reader, facts)
        replay = Replay(core, reader, after, entries)
        difference = replay.run()
        last_command, following = replay.last_command, []
        if difference is not None:
            log.warning(
                "the stored commands do not give the stored reports, so orders come back from the reports",
                command=difference.number,
                written_by=facts.get("mrxsim"),
            )
            core, after, entries = _from_checkpoint(config, reader, facts)
            salvage = Salvage(core, reader, after, entries)
            following = salvage.run()
            last_command = salvage.last_command
        _restore_sessions(core, reader, entries)
        if last_command:
            core.house.resumed(core.clock.now())
    except UNREADABLE as error:
        raise damaged(path, error) from error
    log.info("recovered", commands=last_command, replayed=last_command - after)
    return core, last_command, following


def restart_time(core: Core, reader: StoreReader, last_command: int) -> int:
    """For a restart's own commands: now, or just before the first timer that came due meanwhile."""
    first = min(core.exchange.deadline(symbol) for symbol in ("", *core.exchange.markets))
    return max(reader.command_time(last_command) or 0, min(core.clock.now(), first - 1))


def _from_checkpoint(
    config: Config, reader: StoreReader, facts: dict[str, str]
) -> tuple[Core, int, dict[str, int]]:
    core = Core(config, Clock(config.clock, int(facts["started"])))
    core.translator.ids.load = reader.client_id
    found = reader.checkpoint()
    return (core, 0, {}) if found is None else (core, found[0], checkpoint.restore(core, found[1]))


def _restore_sessions(core: Core, reader: StoreReader, entries: dict[str, int]) -> None:
    """Their numbers, and what happened to them that no command caused."""
    for port in core.translator.ports.values():
        session = port.session
        reader.restore(session)
        marks = [b"\x01150=D\x01", b"\x0137=NONE\x01", b"\x0135=9\x01"]
        request = b""
        for _, entry in reader.batches(session.number, marks, entries.get(port.comp_id, 0)):
            if entry[0] == RECEIVED:
                request = entry[4]
            if entry[0] != SENT or not any(mark in entry[4] for mark in marks):
                continue
            fields = parse(entry[4]).fields
            if fields.get(150) == "D":
                port.restatements = []
            elif 548 in fields and type_of(request) in ("s", "As"):  # an order may have a CrossID too
                if entry[5] == reasons.INJECTED.code:  # any other refusal of a cross uses up no id
                    port.client_ids.put(cross_key(fields[548]), "")
            elif 0 < len(fields.get(11, "")) <= CLIENT_ID_CHARS and not port.client_ids.has(fields[11]):
                port.client_ids.put(fields[11], "")
