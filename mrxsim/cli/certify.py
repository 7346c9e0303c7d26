"""`mrxsim certify`: list the cases, lead a client through them, or judge what it has done."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from mrxsim import limits
from mrxsim.cli.api import Api, CallFailed
from mrxsim.cli.common import CHECK_FAILED, WRONG_USAGE, Host, HttpPort, Tls, TlsCa, client_tls, fail
from mrxsim.cli.terminal import printable, table
from mrxsim.cli.tokens import given_token

if TYPE_CHECKING:
    from mrxsim.certify.cases import Case

app = typer.Typer(no_args_is_help=True, help="Test a FIX client against cases, and report on it.")


class Format(StrEnum):
    text = "text"
    json = "json"
    junit = "junit"
    html = "html"


Session = Annotated[str, typer.Option(help="The client's SenderCompID.")]
Suites = Annotated[
    list[str] | None, typer.Option("--suite", help="Repeat it, or use commas. By default, all that fit.")
]
Ids = Annotated[
    list[str] | None, typer.Option("--case", help="The id of one case. Repeat it, or use commas.")
]
Files = Annotated[list[Path] | None, typer.Option("--cases", help="A TOML file of your own cases.")]
AsFormat = Annotated[Format, typer.Option("--format", help="Of the report.")]
Output = Annotated[
    Path | None, typer.Option("--output", "-o", help="Write the report here, not to standard output.")
]


@app.command("list")
def list_cases(
    suite: Suites = None,
    case: Ids = None,
    cases: Files = None,
    as_json: Annotated[bool, typer.Option("--json", help="As a JSON list, with each case's steps.")] = False,
) -> None:
    """Print the cases. It needs no running venue."""
    from mrxsim.certify.prompts import listed

    chosen = _chosen(_own(cases), suite, case)
    if as_json:
        typer.echo(json.dumps([listed(one).model_dump() for one in chosen], indent=2))
        return
    rows = [
        (one.id, one.suite, ",".join(one.roles), "yes" if one.required else "no", one.title) for one in chosen
    ]
    typer.echo("\n".join(table(("Case", "Suite", "Roles", "Required", "The client must"), rows)))


@app.command()
def run(
    session: Session = "ORD1",
    suite: Suites = None,
    case: Ids = None,
    cases: Files = None,
    unattended: Annotated[bool, typer.Option("--unattended", help="Never read the keyboard.")] = False,
    answer: Annotated[
        list[str] | None, typer.Option(metavar="KEY=VALUE", help="The answer to one question.")
    ] = None,
    answers: Annotated[
        Path | None, typer.Option(help="A JSON object of answers, read anew for each question.")
    ] = None,
    time_limit: Annotated[float, typer.Option(help="Seconds for the whole run.")] = limits.CERTIFY_RUN_S,
    step_limit: Annotated[
        float | None, typer.Option(help="Seconds for one step: 600, or 30 unattended.")
    ] = None,
    auction_seconds: Annotated[
        float | None, typer.Option(help="Of the house's auctions on the real clock: 20, or 1 unattended.")
    ] = None,
    as_format: AsFormat = Format.text,
    output: Output = None,
    host: Host = "127.0.0.1",
    http_port: HttpPort = 9880,
    tls: Tls = False,
    tls_ca: TlsCa = None,
) -> None:
    """Lead a client through the cases, step by step, and then print the report."""
    from mrxsim.cli.certify_guide import Answers, lead

    seconds = {
        "time_limit_s": _seconds("--time-limit", time_limit, limits.CERTIFY_RUN_S),
        "step_limit_s": _seconds(
            "--step-limit",
            (30 if unattended else 600) if step_limit is None else step_limit,
            limits.CERTIFY_RUN_S,
        ),
        "auction_s": _seconds(
            "--auction-seconds",
            (1 if unattended else 20) if auction_seconds is None else auction_seconds,
            600,
        ),
    }
    own = _own(cases)
    keys = [f"{one.id}.{step.ask}" for one in _chosen(own, None, None) for step in one.steps if step.ask]
    given = Answers(answer or [], answers, keys)
    body = _choice(session, suite, case, own) | seconds
    _check_writable(output)
    with _calling(host, http_port, tls, tls_ca) as api:
        path = lead(api, api.send("POST", "/api/v1/certification/runs", body), given, unattended)
        _deliver(api.get(f"{path}/report"), as_format, output)


@app.command()
def report(
    session: Session = "ORD1",
    suite: Suites = None,
    case: Ids = None,
    cases: Files = None,
    as_format: AsFormat = Format.text,
    output: Output = None,
    host: Host = "127.0.0.1",
    http_port: HttpPort = 9880,
    tls: Tls = False,
    tls_ca: TlsCa = None,
) -> None:
    """Judge all that a session has done since the venue started or was reset."""
    body = _choice(session, suite, case, _own(cases))
    _check_writable(output)
    with _calling(host, http_port, tls, tls_ca) as api:
        api.answer_s = limits.CERTIFY_RUN_S  # a load test leaves a long history
        _deliver(api.send("POST", "/api/v1/certification/report", body), as_format, output)


@app.command()
def stop(
    host: Host = "127.0.0.1", http_port: HttpPort = 9880, tls: Tls = False, tls_ca: TlsCa = None
) -> None:
    """End a guided run that was left going."""
    with _calling(host, http_port, tls, tls_ca) as api:
        going = [
            run["id"] for run in api.get("/api/v1/certification/runs")["runs"] if run["state"] == "running"
        ]
        for number in going:
            api.send("POST", f"/api/v1/certification/runs/{number}/stop")
    typer.echo(f"Stopped run {going[0]}" if going else "No run is going")


@contextmanager
def _calling(host: str, port: int, tls: bool, tls_ca: Path | None) -> Iterator[Api]:
    api = Api(host, port, given_token(), client_tls(tls, tls_ca))
    try:
        yield api
    except CallFailed as error:
        fail(printable(str(error)), WRONG_USAGE if error.status in (404, 413, 422) else CHECK_FAILED)


def _seconds(flag: str, value: float, most: int) -> float:
    if not 0 < value <= most:
        fail(f"{flag} is a number of seconds above 0, and at most {most}", WRONG_USAGE)
    return value


def _words(given: list[str] | None) -> list[str]:
    return [word.strip() for text in given or () for word in text.split(",")]


def _own(paths: list[Path] | None) -> "list[Case]":
    from mrxsim.certify.catalog import load_cases
    from mrxsim.config.load import ConfigError

    try:
        return [case for path in paths or () for case in load_cases(path)]
    except ConfigError as error:
        fail(error, WRONG_USAGE)


def _chosen(own: "list[Case]", suites: list[str] | None, ids: list[str] | None) -> "list[Case]":
    from mrxsim.certify.catalog import BadChoice, choose

    try:
        return choose(own, _words(suites), _words(ids), None)
    except BadChoice as error:
        fail(printable(str(error)), WRONG_USAGE)


def _choice(
    session: str, suites: list[str] | None, ids: list[str] | None, own: "list[Case]"
) -> dict[str, Any]:
    _chosen(own, suites, ids)  # a mistyped name is wrong usage, whether or not a venue is running
    own_cases = [case.model_dump(exclude_unset=True) for case in own]
    return {"session": session, "suites": _words(suites), "cases": _words(ids), "own_cases": own_cases}


def _check_writable(output: Path | None) -> None:
    """Before an hour's work, and without emptying an earlier report."""
    if output is not None:
        try:
            is_new = not output.exists()
            output.open("a").close()
            if is_new:
                output.unlink()
        except OSError as error:
            fail(printable(f"cannot write {output}: {error.strerror}"), WRONG_USAGE)


def _deliver(answer: dict[str, Any], kind: Format, output: Path | None) -> None:
    from mrxsim.certify.formats import render
    from mrxsim.certify.report import Report

    found = Report.model_validate(answer)
    data = render(found, kind.value).encode()
    if output is None:
        typer.echo(data, nl=False)
    else:
        try:
            output.write_bytes(data)
        except OSError as error:
            typer.echo(data, nl=False)
            fail(printable(f"cannot write {output}: {error.strerror}; the report is above"), WRONG_USAGE)
        typer.echo(printable(f"{found.summary} The report is in {output}"), err=True)
    if not found.passed:
        raise typer.Exit(CHECK_FAILED)
