"""`mrxsim check`."""

from pathlib import Path
from typing import Annotated

import typer

from mrxsim.cli.common import WRONG_USAGE, fail
from mrxsim.cli.terminal import counted, printable


def check(file: Annotated[Path, typer.Argument(help="A venue file.")]) -> None:
    """Validate a venue file, as `serve` would."""
    from mrxsim.config.load import ConfigError, load_config

    try:
        config = load_config(file)
    except ConfigError as error:
        fail(error, WRONG_USAGE)
    series = sum(2 * len(entry.expiries) * len(entry.strikes) for entry in config.underlyings)
    typer.echo(
        f"{printable(str(file))} is valid: {counted(len(config.underlyings), 'underlying')}, "
        f"{series} series, {counted(len(config.firms), 'firm')}, {counted(len(config.sessions), 'session')}"
    )
