"""`mrxsim ctl`: a subcommand for each call of the control API. `ctl_command.py` has what they share."""

from typing import Annotated, Any
from urllib.parse import quote

import typer

from mrxsim import limits
from mrxsim.cli.api import Api
from mrxsim.cli.common import WRONG_USAGE, fail
from mrxsim.cli.ctl_command import Lines, app, command
from mrxsim.cli.terminal import table

__all__ = ["app"]

Limit = Annotated[
    int | None, typer.Option(min=1, max=limits.PAGE_ROWS, help="The most rows to show, by default 1000.")
]
After = Annotated[int | None, typer.Option(min=0, help="Start after the row with this id.")]


@command
def health(api: Api) -> Lines:
    """Exit 0 if the venue is healthy."""
    answer = api.get("/healthz")
    yield f"{answer['status']}, mrxsim {answer['version']}"


@command
def reset(api: Api) -> Lines:
    """Drop every session, and go back to the configured start."""
    api.send("POST", "/api/v1/reset")
    yield "The venue is back at its start."


@command
def clock(api: Api) -> Lines:
    """Show the venue's time."""
    yield "{now} ({mode} clock)".format_map(api.get("/api/v1/clock"))


@command
def advance(api: Api, ms: Annotated[int, typer.Argument(help="Milliseconds.")]) -> Lines:
    """Move the manual clock."""
    yield api.send("POST", "/api/v1/clock/advance", {"ms": ms})["now"]


@command
def series(
    api: Api,
    series_id: Annotated[str | None, typer.Argument(help="Show this series and its book.")] = None,
    underlying: Annotated[str | None, typer.Option(help="List only this underlying's series.")] = None,
    after: Annotated[str | None, typer.Option(help="Start after the series with this id.")] = None,
    limit: Limit = None,
) -> Lines:
    """List the series, or show one."""
    if series_id is None:
        page = api.get("/api/v1/series", underlying=underlying, after=after, limit=limit)
        rows = [(row["id"], row["state"], *_bbo(row["bbo"])) for row in page["series"]]
        yield from table(("SERIES", "STATE", "BID", "ASK"), rows)
        return
    if not series_id or (underlying, after, limit) != (None, None, None):
        fail("give a series id alone, or leave it out to list the series", WRONG_USAGE)
    one = api.get(f"/api/v1/series/{_segment(series_id)}")
    yield "{id}: {underlying} {expiry} {strike} {put_or_call}, {state}".format_map(one)
    yield ""
    yield from table(("", "BID", "ASK"), [(key, *_bbo(one[key])) for key in ("bbo", "internal_bbo", "nbbo")])
    yield ""
    levels = [("ask", row["price"], row["size"]) for row in reversed(one["asks"])]
    levels += [("bid", row["price"], row["size"]) for row in one["bids"]]
    yield from table(("SIDE", "PRICE", "SIZE"), levels)


@command
def trades(api: Api, after: After = None, limit: Limit = None) -> Lines:
    """List the trades, oldest first."""
    rows = [
        (
            *(row["id"], _time_of_day(row), row["series"], row["size"], row["price"]),
            *(_party(row["buy"]), _party(row["sell"]), row["allocation"]["title"]),
        )
        for row in api.get("/api/v1/trades", after=after, limit=limit)["trades"]
    ]
    yield from table(("ID", "TIME", "SERIES", "SIZE", "PRICE", "BUYER", "SELLER", "ALLOCATION"), rows)


@command
def sessions(api: Api) -> Lines:
    """List the FIX sessions, and the connections that were refused before logon."""
    answer = api.get("/api/v1/sessions")
    keys = ("comp_id", "role", "firm", "state", "next_in", "next_out")
    rows = [(*(row[key] for key in keys), _why(row["last_refusal"])) for row in answer["sessions"]]
    yield from table(("SESSION", "ROLE", "FIRM", "STATE", "NEXT IN", "NEXT OUT", "LAST REFUSAL"), rows)
    if answer["refused_connections"]:
        yield ""
        refused = [(_time_of_day(row), row["peer"], _why(row)) for row in answer["refused_connections"]]
        yield from table(("TIME", "PEER", "REFUSED BEFORE LOGON"), refused)


@command
def messages(
    api: Api,
    comp_id: Annotated[str, typer.Argument(help="The session's SenderCompID.")],
    after: After = None,
    limit: Limit = None,
) -> Lines:
    """Show a session's message log, oldest first."""
    page = api.get(f"/api/v1/sessions/{_segment(comp_id)}/messages", after=after, limit=limit)
    rows = [
        (
            row["id"],
            _time_of_day(row),
            row["kind"],
            row["seq_num"],
            row["name"] or row["msg_type"],
            _body(row),
        )
        for row in page["messages"]
    ]
    heading, *lines = table(("ID", "TIME", "KIND", "SEQ", "MESSAGE", "FIELDS"), rows)
    yield heading
    for line, row in zip(lines, page["messages"], strict=True):
        yield line
        if row["reason"] and row["kind"] != "note":
            yield f"    why: {_why(row)} ({row['reason']['rule']}; {row['reason']['standing']})"


@command
def reasons(api: Api) -> Lines:
    """List the reasons that the venue gives."""
    keys = ("code", "title", "rule", "standing")
    rows = [[row[key] for key in keys] for row in api.get("/api/v1/reasons")["reasons"]]
    yield from table([key.upper() for key in keys], rows)


def _segment(name: str) -> str:
    return quote(name, safe="", errors="replace")


def _bbo(bbo: Any) -> list[str | None]:
    return [
        bbo[side] and f"{bbo[f'{side}_size']}@{bbo[side]}{'' if bbo[f'{side}_firm'] else ' (not firm)'}"
        for side in ("bid", "ask")
    ]


def _party(party: Any) -> str:
    return "/".join(filter(None, (party["firm"], party["badge"] or party["session"])))


def _time_of_day(row: Any) -> str:
    return str(row["time"][11:23])


def _why(row: Any) -> str | None:
    return "{title}: {detail}".format_map(row["reason"]) if row else None


def _body(row: Any) -> str:
    if row["kind"] == "note":
        return f"{_why(row)} {row['raw']}".strip().replace("\x01", "|")
    shown = [field for field in row["fields"] if field["tag"] not in (8, 9, 10, 34, 35, 49, 52, 56)]
    return " ".join(f"{field['name'] or ''}({field['tag']})={field['value']}" for field in shown)
