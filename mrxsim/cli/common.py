"""What the commands share: their address options and how they fail."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Final, NoReturn

import typer

if TYPE_CHECKING:
    from ssl import SSLContext

CHECK_FAILED: Final = 1
WRONG_USAGE: Final = 2

Host = Annotated[str, typer.Option(envvar="MRXSIM_HOST", help="Where the venue runs.")]
FixPort = Annotated[int, typer.Option(envvar="MRXSIM_FIX_PORT", min=1, max=65535, help="Its FIX port.")]
HttpPort = Annotated[int, typer.Option(envvar="MRXSIM_HTTP_PORT", min=1, max=65535, help="Its HTTP port.")]
Tls = Annotated[bool, typer.Option("--tls", envvar="MRXSIM_TLS", help="Connect with TLS.")]
TlsCa = Annotated[
    Path | None,
    typer.Option(
        envvar="MRXSIM_TLS_CA", metavar="F", help="Connect with TLS, and trust this PEM file alone."
    ),
]


def client_tls(tls: bool, authority: Path | None) -> "SSLContext | None":
    if not tls and authority is None:
        return None
    from mrxsim.tls import TlsError, client_context

    try:
        return client_context(authority)
    except TlsError as error:
        fail(error, WRONG_USAGE)


def fail(message: object, code: int) -> NoReturn:
    typer.echo(f"mrxsim: {message}", err=True)
    raise typer.Exit(code)
