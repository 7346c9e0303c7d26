"""`mrxsim load`."""

import json
import os
import signal
from math import isfinite
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from mrxsim.cli.common import CHECK_FAILED, WRONG_USAGE, Host, Tls, TlsCa, client_tls, fail
from mrxsim.cli.terminal import printable, table

if TYPE_CHECKING:
    from mrxsim.client.load.report import Report
    from mrxsim.client.load.run import Run
    from mrxsim.client.load.tally import Tally

_UNANSWERED_SHOWN = 10
_WHO, _WHAT, _RESULT = "Venue and sessions", "Load", "Reports and thresholds"


def _finite(value: float | None) -> float | None:
    if value is not None and not isfinite(value):
        raise typer.BadParameter("expected a number")
    return value


def _option(panel: str, metavar: str, text: str, *names: str, **checks: Any) -> Any:
    return typer.Option(*names, help=text, metavar=metavar, rich_help_panel=panel, **checks)


def _number(panel: str, text: str, least: float = 0, most: float | None = None) -> Any:
    return _option(panel, "N", text, min=least, max=most, callback=_finite)


def load(
    host: Host = "127.0.0.1",
    fix_port: Annotated[
        int | None,
        typer.Option(envvar="MRXSIM_FIX_PORT", min=1, max=65535, help="By default the file's, or 9878."),
    ] = None,
    config: Annotated[
        Path | None,
        _option(_WHO, "F", "The venue's file, for its sessions and series.", envvar="MRXSIM_CONFIG"),
    ] = None,
    sessions: Annotated[int | None, _number(_WHO, "Order sessions to use, by default all.", 1)] = None,
    comp_id: Annotated[
        list[str] | None, _option(_WHO, "ID", "An order session, or a range: GW01..GW20. Repeatable.")
    ] = None,
    quote_comp_id: Annotated[list[str] | None, _option(_WHO, "ID", "The same, for quote sessions.")] = None,
    target_comp_id: Annotated[str, _option(_WHO, "ID", "TargetCompID(56).")] = "MCRY",
    series: Annotated[
        list[str] | None, _option(_WHO, "ID", "Such as XYZ271217C00100000. Repeatable.")
    ] = None,
    price: Annotated[
        str | None, _option(_WHO, "P", "Trade around this price, and send no orders to find one.")
    ] = None,
    rate: Annotated[float, _number(_WHAT, "Requests a second, over all sessions.", 0.01, 10**7)] = 1000,
    duration: Annotated[float, _number(_WHAT, "Seconds.", 0.01, 10**7)] = 10,
    seed: Annotated[int, _option(_WHAT, "N", "The same seed gives the same requests.")] = 0,
    mix: Annotated[
        str | None,
        _option(_WHAT, "KIND=N,...", "Weights of orders, cancels, replaces, quotes and auctions."),
    ] = None,
    timeout: Annotated[float, _number(_WHAT, "Seconds to wait for the last answers.", 0.01, 3600)] = 10,
    json_file: Annotated[Path | None, _option(_RESULT, "F", "Write the report as JSON.", "--json")] = None,
    html_file: Annotated[Path | None, _option(_RESULT, "F", "Write it as a page.", "--html")] = None,
    max_p50_ms: Annotated[float | None, _number(_RESULT, "Fail above this median latency.")] = None,
    max_p99_ms: Annotated[float | None, _number(_RESULT, "Fail above this 99th percentile.")] = None,
    min_rate: Annotated[float | None, _number(_RESULT, "Fail below this many answers a second.")] = None,
    max_rejects: Annotated[int | None, _number(_RESULT, "Fail above this many rejects.")] = None,
    tls: Tls = False,
    tls_ca: TlsCa = None,
) -> None:
    """Send orders on a fixed schedule to a venue or a gateway, and measure the answers."""
    from mrxsim.client.load.page import html_page
    from mrxsim.client.load.plan import PlanError, make_plan
    from mrxsim.client.load.report import Thresholds, make_report
    from mrxsim.client.load.run import Run, Schedule
    from mrxsim.config.load import ConfigError

    try:
        plan = make_plan(
            config,
            comp_ids=comp_id or (),
            quote_comp_ids=quote_comp_id or (),
            target_comp_id=target_comp_id,
            sessions=sessions,
            series=series or (),
            price=price,
            mix=mix,
        )
    except (ConfigError, PlanError) as error:
        fail(error, WRONG_USAGE)
    _check_files(config, [path for path in (json_file, html_file) if path is not None])
    run = Run(
        plan,
        Schedule(rate, duration, seed, timeout),
        host,
        fix_port or plan.fix_port,
        client_tls(tls, tls_ca),
    )
    _carry_out(run)
    report = make_report(run, Thresholds(max_p50_ms, max_p99_ms, min_rate, max_rejects))
    _show(report)
    if json_file is not None:
        _write(json_file, json.dumps(report, indent=2) + "\n")
    if html_file is not None:
        _write(html_file, html_page(report))
    if not report["passed"]:
        raise typer.Exit(CHECK_FAILED)


def _check_files(config: Path | None, reports: list[Path]) -> None:
    """Before the run, so that a long one is not wasted."""
    used = {os.path.realpath(config)} if config else set()
    for path in reports:
        if os.path.realpath(path) in used:
            fail(f"{path} is named twice; give each report a file of its own", WRONG_USAGE)
        used.add(os.path.realpath(path))
        if os.path.isdir(path) or not os.path.isdir(path.parent):
            fail(f"{path}: cannot write it: name a file in a directory that exists", WRONG_USAGE)
        if not os.access(path if os.path.exists(path) else path.parent, os.W_OK):
            fail(f"{path}: cannot write it: permission denied", WRONG_USAGE)


def _carry_out(run: "Run") -> None:
    """The first Ctrl-C ends the sending, and still clears the books and reports."""
    from mrxsim.client.wire import ClientError

    usual = {number: signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM)}

    def restore() -> None:
        for number, handler in usual.items():
            signal.signal(number, handler)

    def interrupt(*_: object) -> None:
        run.interrupted = True
        restore()

    for number in usual:
        signal.signal(number, interrupt)
    try:
        run.run(_progress)
    except ClientError as error:
        fail(error, CHECK_FAILED)
    finally:
        restore()


def _progress(tally: "Tally", elapsed_s: float) -> None:
    sent = sum(tally.sent.values())
    counts = f"sent {sent:,}, waiting {sent - tally.answers:,}, rejected {tally.rejected.total():,}"
    typer.echo(f"{elapsed_s:4.0f} s: {counts}", err=True)


def _show(report: "Report") -> None:
    from mrxsim.client.load.summary import generator_verdict, headline, tables

    lines = headline(report)
    for part in tables(report, _UNANSWERED_SHOWN):
        lines += ["", part.title, *table(part.headings, part.rows)]
    lines += ["", generator_verdict(report)]
    lines += [f"FAILED: {failure}" for failure in report["failures"]] or ["passed"]
    typer.echo("\n".join(map(printable, lines)))


def _write(path: Path, text: str) -> None:
    try:
        path.write_text(text, encoding="utf-8")
    except OSError as error:
        fail(f"{path}: cannot write it: {error.strerror}", WRONG_USAGE)
