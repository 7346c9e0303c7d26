"""`mrxsim decode`."""

import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Final

import typer

from mrxsim.cli.common import CHECK_FAILED, WRONG_USAGE, fail
from mrxsim.cli.terminal import counted, printable

_READ_BYTES: Final = 64 * 1024
_SCOPE: Final = "Nothing was checked against a book or earlier messages."


def decode(
    file: Annotated[Path | None, typer.Argument(help="A FIX log, in place of standard input.")] = None,
    config: Annotated[
        Path | None, typer.Option(help="Check the sessions, firms and series against this venue file too.")
    ] = None,
) -> None:
    """Print a FIX log with field names, and say what the venue would refuse."""
    from mrxsim.cli.fix_log import read_log
    from mrxsim.cli.judge import Judge
    from mrxsim.cli.listing import examine
    from mrxsim.config.load import ConfigError, load_config

    try:
        judge = Judge(None if config is None else load_config(config))
    except ConfigError as error:
        fail(error, WRONG_USAGE)
    path = None if str(file) == "-" else file
    total = refused = 0
    for logged in read_log(_chunks(path)):
        lines, faults = examine(logged, judge)
        total += 1
        refused += bool(faults)
        _show([*lines, *(f"  REFUSED: {fault}" for fault in faults), ""])
    if not total:
        name = printable(str(path or "standard input"))
        fail(f"{name} has no FIX message; one starts with 8=FIX.4.2 and then SOH, | or ^A", WRONG_USAGE)
    _show([f"{counted(total, 'message')}, {refused} with a fault. {_SCOPE}"])
    if refused:
        raise typer.Exit(CHECK_FAILED)


def _chunks(path: Path | None) -> Iterator[bytes]:
    try:
        with path.open("rb") if path else typer.get_binary_stream("stdin") as stream:
            # One read at a time, so that a live log is not kept waiting for a full buffer.
            read = getattr(stream, "read1", stream.read)
            while chunk := read(_READ_BYTES):
                yield chunk
    except OSError as error:
        fail(f"{printable(str(path or 'standard input'))}: cannot read it: {error.strerror}", WRONG_USAGE)


def _show(lines: list[str]) -> None:
    encoding = sys.stdout.encoding or "ascii"
    typer.echo("\n".join(map(printable, lines)).encode(encoding, "backslashreplace").decode(encoding))
