"""An engine's whole state as plain values, found by walking its objects, so that no new field escapes."""

from collections import deque

from mrxsim.exchange.book.book import Book
from mrxsim.exchange.book.order import Order
from mrxsim.exchange.timers import Timers

# What a restart need not bring back.
TRANSIENT = {
    "Exchange": {"stirred", "series"},
    "Common": {"ledger", "past_auctions"},  # trades are in the store
    "Floor": {"now", "events", "touched", "tripped", "obeyed", "listing", "increments"},
    "Book": {"evidence", "away_moved"},  # each is set before it is read
    "BookSide": {"_increments"},
    "Order": {"rank"},  # the queues' order is compared instead
}
_UNORDERED = {"levels", "quotes", "orders", "left", "_executed"}


def fields_of(thing):
    kind = type(thing)
    names = getattr(kind, "__mypyc_attrs__", None) or getattr(kind, "__slots__", None) or vars(thing)
    return {name for name in names if not name.startswith("__")}


def _kind(thing):
    return "Book" if isinstance(thing, Book) else type(thing).__name__


def _walk(thing, path, found, seen):
    if isinstance(thing, dict):
        keys = [key.series.id if isinstance(key, Book) else repr(key) for key in thing]
        pairs = list(zip(keys, thing.values(), strict=True))
        if path.rpartition(".")[2] in _UNORDERED:
            pairs.sort(key=lambda pair: pair[0])
        found[path] = [key for key, _ in pairs]
        for key, value in pairs:
            _walk(value, f"{path}[{key}]", found, seen)
    elif isinstance(thing, list | deque):
        found[path] = len(thing)
        for at, value in enumerate(thing):
            _walk(value, f"{path}[{at}]", found, seen)
    elif isinstance(thing, Timers):
        found[path] = (
            [(timer, due[0]) for timer, due in sorted(thing.running.items(), key=lambda pair: pair[1])],
            thing.deadline,
        )
    elif not type(thing).__module__.startswith("mrxsim") or hasattr(thing, "__struct_fields__"):
        found[path] = thing
    elif id(thing) in seen:
        found[path] = seen[id(thing)]
    else:
        seen[id(thing)] = path
        names = fields_of(thing) - TRANSIENT.get(_kind(thing), set())
        if isinstance(thing, Order) and thing.terms.leg is not None:
            names = {"filled", "notional"}  # the rest is set afresh for each trade
        for name in sorted(names):
            _walk(getattr(thing, name), f"{path}.{name}", found, seen)


def picture(engine):
    """By path."""
    found = {"now": engine.clock.now(), "counters": engine.core.counters()}
    _walk(engine.exchange, "exchange", found, {})
    for name, port in engine.ports.items():
        session = port.session
        found[name] = (session.next_in, session.next_out, session.stored_entries, session.reset_entry)
        found[f"{name} quotes"] = (list(port.quote_ids), list(port.quoted_badges))
        found[f"{name} restatements"] = list(port.restatements)
    found["carried"] = dict(engine.translator.reporter.carried)
    found["last trades"] = dict(engine.translator.market_data.last_trades)
    found["house"] = (engine.house.quotes, repr(sorted(engine.house.due.items())))
    found["deadlines"] = [engine.deadline(symbol) for symbol in ("", *engine.exchange.markets)]
    return found


def differences(before, after):
    changed = [path for path in before | after if before.get(path) != after.get(path)]
    return [(path, before.get(path), after.get(path)) for path in changed[:5]]
