"""The venue that the tests run on: tests/venue.toml, with changes."""

import tomllib
from pathlib import Path

from mrxsim.config.models import Config

VENUE_FILE = Path(__file__).parent.parent / "venue.toml"
CALL = "XYZ271217C00100000"
PUT = "XYZ271217P00100000"
NICKEL_CALL = "NKL271217C00050000"
_KEYS = {"sessions": "comp_id", "firms": "id", "underlyings": "symbol"}


def venue_config(**tables):
    """Each table is merged in. Sessions, firms and underlyings go by name: sessions={"ORD1": {...}}."""
    return changed_config(VENUE_FILE.read_text(), tables)


def changed_config(text, tables):
    data = tomllib.loads(text)
    for table, changes in tables.items():
        if table not in _KEYS:
            data.setdefault(table, {}).update(changes)
            continue
        rows = {row[_KEYS[table]]: row for row in data[table]}
        for name, row in changes.items():
            rows.setdefault(name, {_KEYS[table]: name}).update(row)
        data[table] = list(rows.values())
    return Config.model_validate(data)


def break_series(venue, series=CALL):
    """The next order in it raises. Compiled code cannot be patched, so this spoils its state."""
    venue.server.engine.exchange.markets[series[:3]].floor.books[series] = "no book"
