"""Pydantic's errors in the words of the venue file: the key, what was expected and what was found."""

import json
from collections.abc import Sequence
from difflib import get_close_matches
from typing import Any, Final

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from mrxsim.config.keys import key_paths

_Location = tuple[int | str, ...]
_Keys = Sequence[tuple[str, ...]]
_NAME_KEYS: Final = ("comp_id", "symbol", "id", "name")
_SHOWN_CHARS: Final = 60

# By the start of pydantic's error type. The blanks come from the error's context.
_EXPECTED: Final = {
    "bool_": "true or false, without quotes",
    "datetime_": "a New York time such as 2027-01-04T10:00:00",
    "date_": "a date such as 2027-12-17",
    "dict_type": "a table",
    "greater_than_equal": "at least {ge}",
    "int_": "a whole number, without quotes or a point",
    "ip_": 'an address or a network, such as "10.1.2.3" or "10.1.0.0/16"',
    "less_than_equal": "at most {le}",
    "list_type": "a list in square brackets",
    "literal_error": "{expected}",
    "model_type": "a table",
    "string_pattern_mismatch": "text that matches {pattern}",
    "string_type": "text in double quotes",
    "too_short": "at least {min_length} in the list",
}
_PATTERNS: Final = {
    "^[A-Z0-9]{1,6}$": "1 to 6 capital letters or digits",
    "^[A-Za-z0-9]{4}$": "4 letters or digits",
    "^[A-Za-z0-9]{1,4}$": "1 to 4 letters or digits",
    "^[A-Za-z0-9]{1,10}$": "1 to 10 letters or digits",
    "^[A-Za-z0-9_-]{4,6}$": "4 to 6 letters, digits, _ or -",
    "^[A-Za-z0-9_-]{1,30}$": "1 to 30 letters, digits, _ or -",
    "^[a-z][a-z0-9-]{0,59}$": "up to 60 small letters, digits or -, starting with a letter",
    "^[a-z][a-z0-9_]{0,19}$": "up to 20 small letters, digits or _, starting with a letter",
    "^[0-9]{1,5}$": "1 to 5 digits",
}


def describe(failure: ValidationError, tables: dict[str, Any], keys: _Keys = ()) -> list[str]:
    """`keys` are all that the file may have, unless it is a venue file."""
    problems = []
    for error in failure.errors():
        key = _key(error["loc"], tables)
        problems.append(f"{key}: {_problem(error, keys)}" if key else _problem(error, keys))
    return problems


def _key(location: _Location, found: Any) -> str:
    """An entry of a list goes by its name if it has one, or else by its place from 1."""
    text = ""
    for step in location:
        if isinstance(step, int) and isinstance(found, list):
            found = found[step]
            names = [found.get(key) for key in _NAME_KEYS] if isinstance(found, dict) else []
            name = next((name for name in names if name and isinstance(name, str)), f"#{step + 1}")
            text += f"[{name[:_SHOWN_CHARS]}]"
        elif isinstance(step, str) and isinstance(found, dict):
            found = found.get(step)
            text += f".{step[:_SHOWN_CHARS]}"
    return text.removeprefix(".")


def _problem(error: ErrorDetails, keys: _Keys) -> str:
    kind, context, location = error["type"], error.get("ctx", {}), error["loc"]
    if kind == "extra_forbidden":
        return _unknown_key(location, keys)
    if kind == "missing":
        return "this key is required"
    if kind == "value_error":
        return str(context["error"])
    if kind == "list_type" and len(location) == 1:
        return f"expected a list of tables; head each one [[{location[0]}]], with two brackets"
    template = next((text for start, text in _EXPECTED.items() if kind.startswith(start)), None)
    if template is None:
        return f"{error['msg']}; found {_shown(error['input'])}"
    expected = _PATTERNS.get(context.get("pattern", "")) or template.format_map(context).replace("'", '"')
    return f"expected {expected}; found {_shown(error['input'])}"


def _unknown_key(location: _Location, keys: _Keys) -> str:
    *table, key = (step for step in location if isinstance(step, str))
    paths = list(keys or key_paths())
    known = [path[-1] for path in paths if list(path[:-1]) == table]
    nearest = get_close_matches(key[:_SHOWN_CHARS].lower(), known, n=1, cutoff=0)
    # In TOML a key falls into whichever table was opened last, so a misplaced one is common.
    homes = [".".join(path[:-1]) or "the top level" for path in paths if path[-1] == key]
    text = f"unknown key; the nearest is {nearest[0]}" if nearest else "unknown key"
    return f"{text}, and {key} belongs in {' or '.join(homes)}" if homes else text


def _shown(value: object) -> str:
    if isinstance(value, list | dict):
        return f"{'a' if value else 'an empty'} {'list' if isinstance(value, list) else 'table'}"
    if isinstance(value, int) and abs(value) >= 10**_SHOWN_CHARS:
        return "a very large number"
    text = json.dumps(value) if isinstance(value, str | bool) else str(value)
    return text if len(text) <= _SHOWN_CHARS else f"{text[:_SHOWN_CHARS]}..."
