"""`mrxsim serve`: what to run and where. `running.py` runs it."""

import signal
from contextlib import suppress
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from mrxsim.cli.common import CHECK_FAILED, WRONG_USAGE, fail
from mrxsim.cli.tokens import given_token

if TYPE_CHECKING:
    from ssl import SSLContext


def _port(variable: str, text: str) -> Any:
    return typer.Option(envvar=variable, min=0, max=65535, metavar="N", help=f"{text} 0 picks a free port.")


def serve(
    config: Annotated[
        Path | None,
        typer.Option(envvar="MRXSIM_CONFIG", help="A venue file, in place of the built-in venue."),
    ] = None,
    data_dir: Annotated[
        Path | None,
        typer.Option(envvar="MRXSIM_DATA_DIR", help="Keep the store here, and resume one that is there."),
    ] = None,
    host: Annotated[
        str | None, typer.Option(envvar="MRXSIM_HOST", help="The address to listen on, by default 127.0.0.1.")
    ] = None,
    fix_port: Annotated[int | None, _port("MRXSIM_FIX_PORT", "For FIX, by default 9878.")] = None,
    http_port: Annotated[int | None, _port("MRXSIM_HTTP_PORT", "For the API, by default 9880.")] = None,
    tls_cert: Annotated[
        Path | None,
        typer.Option(
            envvar="MRXSIM_TLS_CERT", metavar="F", help="Use TLS on both ports, with this PEM chain."
        ),
    ] = None,
    tls_key: Annotated[
        Path | None,
        typer.Option(envvar="MRXSIM_TLS_KEY", metavar="F", help="Its private key, if that file lacks it."),
    ] = None,
) -> None:
    """Run the venue. Flags beat MRXSIM_* variables, which beat the file."""
    # Until the loop takes the signals over, there is nothing to shut down.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with suppress(KeyboardInterrupt):
        _serve(
            config,
            data_dir,
            {"host": host, "fix_port": fix_port, "http_port": http_port},
            _tls(tls_cert, tls_key),
        )


def _tls(certificate: Path | None, key: Path | None) -> "SSLContext | None":
    if certificate is None:
        if key is not None:
            fail("--tls-key needs --tls-cert", WRONG_USAGE)
        return None
    from mrxsim.tls import TlsError, server_context

    try:
        return server_context(certificate, key or certificate)
    except TlsError as error:
        fail(error, WRONG_USAGE)


def _serve(
    path: Path | None, data_dir: Path | None, overrides: dict[str, object], tls: "SSLContext | None"
) -> None:
    from mrxsim.config.default import default_config
    from mrxsim.config.load import ConfigError, load_config
    from mrxsim.server.recovery import resumed_config
    from mrxsim.store.schema import StoreError

    token = given_token()
    try:
        config = (
            (resumed_config(data_dir) or default_config(date.today())) if path is None else load_config(path)
        )
    except (ConfigError, StoreError) as error:
        fail(error, WRONG_USAGE)
    given = {key: value for key, value in overrides.items() if value is not None}

    from mrxsim.cli.running import run
    from mrxsim.server.venue import ListenError

    try:
        clean = run(config, config.server.model_copy(update=given), data_dir, token, tls)
    except (ListenError, StoreError) as error:
        fail(error, WRONG_USAGE)
    if not clean:
        raise typer.Exit(CHECK_FAILED)
