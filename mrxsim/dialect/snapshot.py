"""What the dialect remembers between messages, for a checkpoint. Its field names are the store's format."""

from msgspec import Struct

from mrxsim.dialect.crosses import cross_key
from mrxsim.dialect.order_status import OrderStatus
from mrxsim.dialect.translator import Translator
from mrxsim.exchange.commands import Cancel, Command, NewCross, NewOrder, QuoteCommand, Replace
from mrxsim.exchange.events import Trade
from mrxsim.exchange.reasons import Why


class SavedPort(Struct, frozen=True):
    client_ids: dict[str, str | OrderStatus]  # those that were in memory
    quote_ids: list[str]
    quoted_badges: list[str]
    restatements: list[tuple[str, Why]]


class SavedDialect(Struct, frozen=True):
    ports: dict[str, SavedPort]
    id_filter: bytes  # empty if no ClOrdID is in the store
    last_exec_id: int
    carried: list[tuple[int, str, int, int]]  # order id, series, and earlier days' contracts and notional
    last_trades: list[Trade]


def save(translator: Translator) -> SavedDialect:
    ports = {
        name: SavedPort(
            port.client_ids.older | port.client_ids.newer,
            list(port.quote_ids),
            list(port.quoted_badges),
            port.restatements,
        )
        for name, port in translator.ports.items()
    }
    bits, reporter = translator.ids.filter, translator.reporter
    return SavedDialect(
        ports,
        b"" if bits is None else bytes(bits),
        reporter.last_exec_id,
        [(key[0], key[1], figures[0], figures[1]) for key, figures in reporter.carried.items()],
        list(translator.market_data.last_trades.values()),
    )


def restore(translator: Translator, saved: SavedDialect) -> None:
    for name, kept in saved.ports.items():
        port = translator.ports[name]
        for client_id, use in kept.client_ids.items():
            port.client_ids.put(client_id, use)
        port.quote_ids = dict.fromkeys(kept.quote_ids)
        port.quoted_badges = dict.fromkeys(kept.quoted_badges)
        port.restatements = kept.restatements
    translator.ids.filter = bytearray(saved.id_filter) if saved.id_filter else None
    translator.reporter.last_exec_id = saved.last_exec_id
    translator.reporter.carried = {(row[0], row[1]): (row[2], row[3]) for row in saved.carried}
    translator.market_data.last_trades = {trade.series: trade for trade in saved.last_trades}


def use_ids(translator: Translator, command: Command) -> None:
    """What decoding a stored command's message did, when it first came."""
    used: list[tuple[str, str]] = []
    if isinstance(command, NewOrder | Replace):
        used = [(command.terms.session, command.terms.client_id)]
    elif isinstance(command, Cancel):
        used = [(command.session, command.client_id)]
    elif isinstance(command, NewCross):
        agency = command.agency
        cross_id = cross_key("" if agency.auction is None else agency.auction.cross_id)
        used = [(agency.session, name) for name in (cross_id, agency.client_id, command.contra.client_id)]
    elif isinstance(command, QuoteCommand) and command.session in translator.ports:
        translator.ports[command.session].remember_quote(command.quote_id)
    for session, client_id in used:
        if session in translator.ports:
            translator.ports[session].client_ids.put(client_id, command.underlying)
