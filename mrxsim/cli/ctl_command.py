"""What every `ctl` subcommand shares: the venue's address, `--json`, and printing."""

import inspect
import json
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Annotated, Any

import typer

from mrxsim.cli.api import Api, CallFailed
from mrxsim.cli.common import CHECK_FAILED, Host, HttpPort, Tls, TlsCa, client_tls, fail
from mrxsim.cli.terminal import printable
from mrxsim.cli.tokens import given_token

Lines = Iterator[str]
AsJson = Annotated[bool, typer.Option("--json", help="Print the API's answer as JSON.")]

app = typer.Typer(no_args_is_help=True)


@app.callback()
def _before(
    context: typer.Context,
    host: Host = "127.0.0.1",
    http_port: HttpPort = 9880,
    as_json: AsJson = False,
    tls: Tls = False,
    tls_ca: TlsCa = None,
) -> None:
    """Call the control API of a running venue. The token, if it needs one, comes from MRXSIM_TOKEN."""
    context.obj = (host, http_port, as_json, tls, tls_ca)


def command(function: Callable[..., Lines]) -> Callable[..., Lines]:
    """Make a subcommand of a generator that takes an Api and its own options, and yields lines."""

    # These have no variables, which would otherwise beat a flag given before the subcommand.
    def run(
        *,
        context: typer.Context,
        host: Annotated[str | None, typer.Option(help="Where the venue runs.")] = None,
        http_port: Annotated[int | None, typer.Option(min=1, max=65535, help="Its HTTP port.")] = None,
        as_json: AsJson = False,
        tls: Annotated[bool, typer.Option("--tls", help="Connect with TLS.")] = False,
        tls_ca: Annotated[
            Path | None, typer.Option(metavar="F", help="The same, and trust this PEM file.")
        ] = None,
        **own: Any,
    ) -> None:
        host_before, port_before, json_before, tls_before, ca_before = context.obj
        secure = client_tls(tls or tls_before, tls_ca or ca_before)
        api = Api(host or host_before, http_port or port_before, given_token(), secure)
        try:
            lines = list(function(api, **own))
        except CallFailed as error:
            fail(printable(str(error)), CHECK_FAILED)
        except (KeyError, TypeError):
            fail(f"the answer from {api.address} is not one that this mrxsim knows", CHECK_FAILED)
        if as_json or json_before:
            typer.echo(json.dumps(api.answer, indent=2))
            return
        typer.echo("\n".join(map(printable, lines)))
        if api.answer.get("next") is not None:
            typer.echo(printable(f"There is more: add --after {api.answer['next']}"), err=True)

    own = list(inspect.signature(function).parameters.values())[1:]
    shared = list(inspect.signature(run).parameters.values())[:-1]
    run.__signature__ = inspect.Signature([*own, *shared])  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in (*own, *shared)}
    app.command(function.__name__.replace("_", "-"), help=function.__doc__)(run)
    return function
