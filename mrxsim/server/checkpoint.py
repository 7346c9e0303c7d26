"""The whole of a venue's state between two batches, as MessagePack with named fields."""

import msgspec

from mrxsim.dialect import snapshot as dialect_snapshot
from mrxsim.dialect.snapshot import SavedDialect
from mrxsim.exchange import snapshot as exchange_snapshot
from mrxsim.exchange.saved import SavedExchange
from mrxsim.server.core import Core


class Checkpoint(msgspec.Struct, frozen=True):
    now: int
    entries: dict[str, int]  # how long each session's log was
    exchange: bytes  # JSON, since a net notional can be beyond MessagePack's integers
    dialect: SavedDialect
    house_quotes: int
    house_due: dict[str, tuple[int, list[str]]]


def save(core: Core) -> bytes:
    sessions = [port.session for port in core.translator.ports.values()]
    state = Checkpoint(
        core.clock.now(),
        {session.comp_id: session.logged for session in sessions},
        msgspec.json.encode(exchange_snapshot.save(core.exchange)),
        dialect_snapshot.save(core.translator),
        core.house.quotes,
        {symbol: (at, list(names)) for symbol, (at, names) in core.house.due.items()},
    )
    return msgspec.msgpack.encode(state)


def restore(core: Core, blob: bytes) -> dict[str, int]:
    """Into a new Core. Returns how long each session's log was."""
    state = msgspec.msgpack.decode(blob, type=Checkpoint)
    core.clock.catch_up(state.now)
    exchange_snapshot.restore(core.exchange, msgspec.json.decode(state.exchange, type=SavedExchange))
    dialect_snapshot.restore(core.translator, state.dialect)
    core.house.quotes = state.house_quotes
    core.house.due = {symbol: (at, dict.fromkeys(names)) for symbol, (at, names) in state.house_due.items()}
    return state.entries
