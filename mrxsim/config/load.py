"""A venue file read from disk."""

import re
import tomllib
import unicodedata
from decimal import Decimal
from pathlib import Path
from typing import Any, Final

from pydantic import ValidationError

from mrxsim import limits
from mrxsim.config.encoding import wide_encoding
from mrxsim.config.models import Config
from mrxsim.config.problems import describe

_PROBLEMS_SHOWN: Final = 20
_LINE_CHARS: Final = 120


class ConfigError(Exception):
    """Its text is the whole message for the user: one line a problem."""

    def __init__(self, name: str, *problems: str) -> None:
        lines = [f"{name}: {problem}" for problem in problems[:_PROBLEMS_SHOWN]]
        if len(problems) > _PROBLEMS_SHOWN:
            lines.append(f"{name}: and {len(problems) - _PROBLEMS_SHOWN} more")
        super().__init__("\n".join(map(_escaped, lines)))


def load_config(path: Path) -> Config:
    return _validate(read_tables(path), str(path))


def read_tables(path: Path) -> dict[str, Any]:
    """Any TOML file that a user brings."""
    try:
        with path.open("rb") as file:
            data = file.read(limits.CONFIG_BYTES + 1)
    except OSError as error:
        raise ConfigError(str(path), f"cannot read it: {error.strerror}") from None
    if len(data) > limits.CONFIG_BYTES:
        raise ConfigError(str(path), f"it is larger than the limit of {limits.CONFIG_BYTES} bytes")
    return _read_toml(_decode(data, str(path)), str(path))


def parse_config(text: str, name: str) -> Config:
    return _validate(_read_toml(text, name), name)


def _validate(tables: dict[str, Any], name: str) -> Config:
    if not tables:
        raise ConfigError(name, "it is empty; `mrxsim init` writes a venue to start from")
    try:
        return Config.model_validate(tables)
    except ValidationError as error:
        raise ConfigError(name, *describe(error, tables)) from None


def _line_ends(found: re.Match[str]) -> str:
    return "\n" if found[0].endswith("\n") else "\n" * len(found[0])


def _decode(data: bytes, name: str) -> str:
    codec = wide_encoding(data) or "utf-8"
    try:
        return data.decode(codec)
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(codec, "replace").count("\n") + 1
        problem = f"line {line}: byte 0x{data[error.start]:02X} is not {codec.upper()}; save it as UTF-8"
        raise ConfigError(name, problem) from None


def _read_toml(text: str, name: str) -> dict[str, Any]:
    text = re.sub(r"\r+\n?", _line_ends, text.lstrip("\ufeff"))
    try:
        # A Decimal keeps a price that is written as a number exact.
        return tomllib.loads(text, parse_float=Decimal)
    except tomllib.TOMLDecodeError as error:
        raise ConfigError(name, _syntax_problem(str(error), text)) from None
    except (ValueError, ArithmeticError):
        raise ConfigError(name, "a number in it is too large") from None
    except RecursionError:
        raise ConfigError(name, "its lists or tables are nested too deeply") from None


def _syntax_problem(message: str, text: str) -> str:
    place = re.fullmatch(r"(.*) \(at line (\d+), column (\d+)\)", message, re.DOTALL)
    if place is None:
        return f"not valid TOML: {message}"
    line, column = text.split("\n")[int(place[2]) - 1], int(place[3])
    shown = line[max(0, column - _LINE_CHARS // 2) :][:_LINE_CHARS].strip()
    advice = _advice(place[1], line[column - 1 : column])
    return f"line {place[2]}, column {column}: not valid TOML: {place[1]}{advice}: {shown}"


def _advice(message: str, character: str) -> str:
    if character and not " " <= character <= "~":
        return f" (found U+{ord(character):04X} {unicodedata.name(character, 'control character')})"
    if message == "Invalid value" and character.isalpha():
        return " (text needs double quotes; true and false are lower case)"
    if message == "Cannot overwrite a value":
        return " (the key is set twice)"
    return ""


def _escaped(line: str) -> str:
    return "".join(char if char.isprintable() else ascii(char)[1:-1] for char in line)
