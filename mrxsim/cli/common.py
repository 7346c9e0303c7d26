"""What the commands share: their address options and how they fail."""

from typing import Annotated, Final, NoReturn

import typer

CHECK_FAILED: Final = 1
WRONG_USAGE: Final = 2

Host = Annotated[str, typer.Option(envvar="MRXSIM_HOST", help="Where the venue runs.")]
FixPort = Annotated[int, typer.Option(envvar="MRXSIM_FIX_PORT", min=1, max=65535, help="Its FIX port.")]
HttpPort = Annotated[int, typer.Option(envvar="MRXSIM_HTTP_PORT", min=1, max=65535, help="Its HTTP port.")]


def fail(message: object, code: int) -> NoReturn:
    typer.echo(f"mrxsim: {message}", err=True)
    raise typer.Exit(code)
