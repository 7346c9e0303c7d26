"""The names and defaults that give a store's blobs their meaning."""

import msgspec
from msgspec import inspect

from mrxsim.dialect.client_ids import OrderStatus
from mrxsim.exchange.commands import Command
from mrxsim.exchange.events import Standing, Trade
from mrxsim.exchange.reasons import REASONS
from mrxsim.exchange.saved import SavedExchange
from mrxsim.server.checkpoint import Checkpoint

REQUIRED = "required"


def _commands(base):
    return [kind for child in base.__subclasses__() for kind in (child, *_commands(child))]


def _parts(kind):
    for name in ("item_type", "key_type", "value_type"):
        if hasattr(kind, name):
            yield getattr(kind, name)
    yield from getattr(kind, "item_types", ())
    yield from getattr(kind, "types", ())


def _words(kind, structs):
    """The words that a value of this type may hold. Each struct that it meets is added to `structs`."""
    if isinstance(kind, inspect.StructType):
        name = f"{kind.cls.__name__}[]" if kind.array_like else kind.cls.__name__
        if name not in structs:
            structs[name] = fields = {}
            for field in kind.fields:
                default = (
                    field.default if field.default_factory is msgspec.NODEFAULT else field.default_factory()
                )
                stated = REQUIRED if field.required else msgspec.json.encode(default).decode()
                fields[field.encode_name] = " ".join([stated, *sorted(_words(field.type, structs))])
        return set()
    return set(getattr(kind, "values", ())).union(*(_words(part, structs) for part in _parts(kind)))


def present_format():
    """By struct and field: its default, then its words. `[]` marks a struct that is stored as an array."""
    structs = {}
    for root in (*_commands(Command), Checkpoint, SavedExchange, Trade, Standing, OrderStatus):
        _words(inspect.type_info(root), structs)
    return {"structs": structs, "reasons": " ".join(sorted(REASONS))}


def breaks(old, new):
    """Each change that would make a store of the old format fail to load, or mean something else."""
    for code in set(old["reasons"].split()) - set(new["reasons"].split()):
        yield f"the reason {code} is gone"
    for name, before in old["structs"].items():
        after = new["structs"].get(name, {})
        if name.endswith("[]") and list(after)[: len(before)] != list(before):
            yield f"{name} has its fields in another order"
        for field in before | after:
            default, *words = before.get(field, REQUIRED).split(" ")
            now, *allowed = after.get(field, "gone").split(" ")
            if field not in before and now == REQUIRED:
                yield f"{name}.{field} is new, and has no default"
            elif now == "gone" or default not in (REQUIRED, now) or not set(words) <= set(allowed):
                yield f"{name}.{field} was {before[field]}, and is {after.get(field, 'gone')}"
