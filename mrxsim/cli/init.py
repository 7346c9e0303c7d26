"""`mrxsim init`."""

from datetime import date
from pathlib import Path
from typing import Annotated

import typer

from mrxsim.cli.common import WRONG_USAGE, fail


def init(
    file: Annotated[
        Path | None, typer.Argument(help="A new file to write, in place of standard output.")
    ] = None,
    load: Annotated[
        bool, typer.Option("--load", help="Write a venue for load tests, with 500 order sessions.")
    ] = False,
) -> None:
    """Write the built-in venue as a commented file, to edit."""
    from mrxsim.config.default import default_text

    text = default_text(date.today(), "load_test" if load else "default")
    if file is None or str(file) == "-":
        typer.echo(text, nl=False)
        return
    try:
        with file.open("x", encoding="utf-8") as output:
            output.write(text)
    except FileExistsError:
        fail(f"{file} already exists, and is left as it is; name a new file", WRONG_USAGE)
    except OSError as error:
        fail(f"{file}: cannot write it: {error.strerror}", WRONG_USAGE)
    typer.echo(f"Wrote {file}. Run it with: mrxsim serve --config {file}")
