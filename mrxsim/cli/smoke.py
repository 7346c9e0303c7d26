"""`mrxsim smoke`."""

from typing import Annotated, Final

import typer

from mrxsim.cli.common import CHECK_FAILED, FixPort, Host, Tls, TlsCa, client_tls, fail

WAIT_S: Final = 15


def smoke(
    host: Host = "127.0.0.1",
    fix_port: FixPort = 9878,
    wait: Annotated[
        bool, typer.Option("--wait", help=f"Give a venue that is still starting up to {WAIT_S} seconds.")
    ] = False,
    tls: Tls = False,
    tls_ca: TlsCa = None,
) -> None:
    """Log on to a default venue, trade, and check the drop copy."""
    from mrxsim.client.smoke import run_smoke
    from mrxsim.client.wire import ClientError

    try:
        run_smoke(host, fix_port, typer.echo, WAIT_S if wait else 0, tls=client_tls(tls, tls_ca))
    except ClientError as error:
        fail(error, CHECK_FAILED)
