"""The built-in cases, a firm's own, and which of them fit a session."""

import tomllib
from collections.abc import Sequence
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Final

from pydantic import ValidationError

from mrxsim.certify.cases import Case, CaseFile, Need, Sign, Step, one_of
from mrxsim.config.load import ConfigError, read_tables
from mrxsim.config.problems import describe
from mrxsim.config.values import Model
from mrxsim.dialect.port import PortOptions
from mrxsim.exchange.risk.members import Members

SUITES: Final = {
    "session": "Session and recovery",
    "orders": "Orders",
    "cancels": "Cancels and replaces",
    "rejects": "Rejects and unsolicited cancels",
    "opening": "The opening and halts",
    "auctions": "Auctions and crosses",
    "complex": "Complex orders",
    "quoting": "Quoting and purges",
    "kill-switch": "The kill switch",
    "drop-copy": "Drop copy",
    "busts": "Busts and corrections",
}
_TABLES: Final[dict[tuple[str, ...], type[Model]]] = {
    (): CaseFile,
    ("cases",): Case,
    ("cases", "steps"): Step,
    ("cases", "right"): Sign,
    ("cases", "wrong"): Sign,
}


class BadChoice(ValueError):
    """Its text is the whole message for the user."""


@cache
def built_in() -> list[Case]:
    folder = files("mrxsim.certify.suites")
    texts = (folder.joinpath(f"{suite}.toml").read_text("utf-8") for suite in SUITES)
    return [case for text in texts for case in CaseFile.model_validate(tomllib.loads(text)).cases]


def load_cases(path: Path) -> list[Case]:
    """Raises ConfigError."""
    tables = read_tables(path)
    if not tables:
        raise ConfigError(str(path), "it is empty; each case starts with [[cases]]")
    try:
        return CaseFile.model_validate(tables).cases
    except ValidationError as error:
        keys = [
            (*table, field.alias or name)
            for table, model in _TABLES.items()
            for name, field in model.model_fields.items()
        ]
        raise ConfigError(str(path), *describe(error, tables, keys)) from None


def choose(own: Sequence[Case], suites: Sequence[str], ids: Sequence[str], role: str | None) -> list[Case]:
    """With no suite and no id, all that fit the role. Cases named by id keep the order given."""
    known: dict[str, Case] = {}
    for case in (*built_in(), *own):
        if known.setdefault(case.id, case) is not case:
            raise BadChoice(f"two cases have the id {case.id}")
    names = dict.fromkeys(case.suite for case in known.values())
    fitting = [case for case in known.values() if role is None or role in case.roles]
    for suite in suites:
        if suite not in names:
            raise BadChoice(f"there is no suite {suite[:60]!r}; the suites are {', '.join(names)}")
        if not any(case.suite == suite for case in fitting):
            raise BadChoice(f"the {suite} suite has no case for a session whose role is {role}")
    for name in ids:
        try:
            one_of(name, known)
        except ValueError as error:
            raise BadChoice(f"case {error}") from None
        if role is not None and role not in known[name].roles:
            raise BadChoice(f"{name} is no case for a session whose role is {role}")
    if not suites and not ids:
        return fitting
    chosen = [case.id for case in fitting if case.suite in suites]
    return [known[name] for name in dict.fromkeys((*chosen, *ids))]


def volume_threshold(options: PortOptions, members: Members) -> int:
    badges = options.badges.get(options.firm, ())
    return (members.badges[badges[0]].volume or 0) if badges else 0


def why_not_for(case: Case, options: PortOptions, members: Members) -> str:
    """Empty if the session's configuration lets the case happen."""
    unmet: dict[Need, tuple[bool, str]] = {
        "keeps-orders": (options.cancel_on_disconnect, "has cancel on disconnect"),
        "cancel-on-disconnect": (not options.cancel_on_disconnect, "has no cancel on disconnect"),
        "kill-switch": (not options.kill_switch, "may not use the kill switch"),
        "allocations": (not options.allocations, "may not allocate"),
        "volume-threshold": (not volume_threshold(options, members), "has a badge with no volume threshold"),
        "order-copies": (options.copies == "trades", "copies only trades"),
        "trade-copies": (options.copies == "orders", "copies only orders"),
    }
    return next((f"Does not apply: this session {unmet[n][1]}" for n in case.needs if unmet[n][0]), "")
