"""The `ctl` subcommands for faults."""

from typing import Annotated, Any

import typer

from mrxsim.cli.api import Api
from mrxsim.cli.ctl import CompId, _segment
from mrxsim.cli.ctl_command import Lines, command
from mrxsim.cli.terminal import table

_KINDS = "disconnect, logout, silence, skip, resend-request, duplicate, garble, delay or reject."


@command
def inject(
    api: Api,
    comp_id: CompId,
    kind: Annotated[str, typer.Argument(help=_KINDS)],
    count: Annotated[int | None, typer.Option(help="Of messages, numbers or orders.")] = None,
    ms: Annotated[int | None, typer.Option(help="For delay and silence.")] = None,
    jitter_ms: Annotated[int | None, typer.Option(help="For delay: the most that is added.")] = None,
    seed: Annotated[int | None, typer.Option(help="For delay's jitter.")] = None,
    text: Annotated[str | None, typer.Option(help="For logout: its Text(58).")] = None,
) -> Lines:
    """Inject a fault into a FIX session."""
    body = {"kind": kind, "count": count, "ms": ms, "jitter_ms": jitter_ms, "seed": seed, "text": text}
    answer = api.send("POST", f"/api/v1/sessions/{_segment(comp_id)}/faults", body)
    yield f"Injected {kind} into {comp_id}."
    yield from _armed(answer)


@command
def faults(
    api: Api,
    comp_id: CompId,
    clear: Annotated[bool, typer.Option("--clear", help="Disarm them, and send what they hold.")] = False,
) -> Lines:
    """Show or clear a session's armed faults."""
    yield from _armed(api.send("DELETE" if clear else "GET", f"/api/v1/sessions/{_segment(comp_id)}/faults"))


def _armed(answer: Any) -> list[str]:
    rows = [[row[key] for key in ("kind", "count", "ms", "jitter_ms", "seed")] for row in answer["faults"]]
    return table(("ARMED", "LEFT", "MS", "JITTER MS", "SEED"), rows) if rows else ["No fault is armed."]
