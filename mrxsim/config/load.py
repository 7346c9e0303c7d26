"""A venue file read from disk."""

import tomllib
from decimal import Decimal
from pathlib import Path

from pydantic import ValidationError

from mrxsim.config.models import Config


class ConfigError(Exception):
    """Its text is the whole message for the user."""


def load_config(path: Path) -> Config:
    try:
        return parse_config(path.read_text(encoding="utf-8-sig"), str(path))
    except (OSError, UnicodeError) as error:
        raise ConfigError(f"{path}: {error}") from None


def parse_config(text: str, name: str) -> Config:
    try:
        return Config.model_validate(tomllib.loads(text, parse_float=Decimal))
    except (tomllib.TOMLDecodeError, ValidationError) as error:
        raise ConfigError(f"{name}: {error}") from None
