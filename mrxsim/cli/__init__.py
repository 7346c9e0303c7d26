"""The command line: one module a command. Each imports what is slow to load only when it runs."""

from typing import Annotated

import typer

from mrxsim import __version__
from mrxsim.cli import (
    certify,
    check,
    ctl,
    ctl_auctions,
    ctl_faults,
    ctl_house,
    ctl_strategies,
    ctl_trades,
    decode,
    dictionary,
    init,
    load,
    replay,
    serve,
    smoke,
)

__all__ = [
    "app",
    "ctl_auctions",
    "ctl_faults",
    "ctl_house",
    "ctl_strategies",
    "ctl_trades",
]  # importing those modules adds their subcommands to ctl

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
for command in (serve.serve, smoke.smoke, init.init, check.check, dictionary.dictionary, decode.decode):
    app.command()(command)
app.command()(load.load)
app.command()(replay.replay)
app.add_typer(ctl.app, name="ctl")
app.add_typer(certify.app, name="certify")


def _print_version(asked: bool) -> None:
    if asked:
        from mrxsim.build import description

        typer.echo(f"mrxsim {__version__} ({description()})")
        raise typer.Exit


@app.callback()
def _mrxsim(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """A simulator of the Nasdaq MRX options exchange."""


def main() -> None:
    app(prog_name="mrxsim")
