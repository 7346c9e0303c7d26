"""`mrxsim ctl`: a subcommand for each call of the control API. `ctl_command.py` has what they share."""

import json
import os
import re
from typing import Annotated, Any
from urllib.parse import quote

import typer

from mrxsim import limits
from mrxsim.cli.api import Api
from mrxsim.cli.common import WRONG_USAGE, fail
from mrxsim.cli.ctl_command import Lines, app, command
from mrxsim.cli.terminal import printable, table

__all__ = ["app"]

Limit = Annotated[
    int | None, typer.Option(min=1, max=limits.PAGE_ROWS, help="The most rows to show, by default 1000.")
]
After = Annotated[int | None, typer.Option(min=0, help="Start after the row with this id.")]
CompId = Annotated[str, typer.Argument(help="The session's SenderCompID.")]

_AWAY_SIDE = r"(?:-|([0-9]{1,20})@([^,]+))"
_AWAY_QUOTE = re.compile(rf"([^,]+),{_AWAY_SIDE},{_AWAY_SIDE}(,non-firm)?")
_AWAY_FORM = "EXCHANGE,BID,ASK such as C,10@1.00,10@1.10; - for an empty side; add ,non-firm if it is"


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
def underlyings(api: Api) -> Lines:
    """List the underlyings and their states."""
    yield from _underlyings(api.get("/api/v1/underlyings")["underlyings"])


@command
def state(
    api: Api,
    symbol: Annotated[str, typer.Argument(help="The underlying.")],
    state: Annotated[str, typer.Argument(help="open, halted, limit-state or straddle-state.")],
) -> Lines:
    """Open or halt an underlying."""
    yield from _underlyings(
        [api.send("PUT", f"/api/v1/underlyings/{_segment(symbol)}/state", {"state": state})]
    )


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
    yield from _one_series(api.get(f"/api/v1/series/{_segment(series_id)}"))


@command
def away(
    api: Api,
    series_id: Annotated[str, typer.Argument(help="The series.")],
    quotes: Annotated[list[str] | None, typer.Argument(help=f"Each is {_AWAY_FORM}.")] = None,
    clear: Annotated[bool, typer.Option("--clear", help="Leave the series with no away quotes.")] = False,
) -> Lines:
    """Replace a series' away quotes."""
    if bool(quotes) == clear:
        fail(f"give either --clear or quotes, each as {_AWAY_FORM}", WRONG_USAGE)
    body = {"quotes": [_away_quote(text) for text in quotes or ()]}
    yield from _one_series(api.send("PUT", f"/api/v1/series/{_segment(series_id)}/away", body))


@command
def previous_close(
    api: Api,
    series_id: Annotated[str, typer.Argument(help="The series.")],
    price: Annotated[str, typer.Argument(help="A price, or none.")],
) -> Lines:
    """Set the price toward which a series' next opening rounds."""
    body = {"price": None if price == "none" else price}
    yield from _one_series(api.send("PUT", f"/api/v1/series/{_segment(series_id)}/previous-close", body))


@command
def settings(
    api: Api,
    changes: Annotated[
        list[str] | None, typer.Argument(help="Each is KEY=VALUE, such as atr_amount=0.10; bands are JSON.")
    ] = None,
) -> Lines:
    """Show the settings, or change some until the next reset."""
    body = dict(map(_setting, changes or ()))
    answer = api.send("PATCH", "/api/v1/settings", body) if body else api.get("/api/v1/settings")
    rows = [(key, json.dumps(answer[key]).strip('"')) for key in body or answer]
    yield from table(("SETTING", "VALUE"), rows)


@command
def firms(api: Api) -> Lines:
    """List the firms, with why any is blocked or purged."""
    yield from _firms(api.get("/api/v1/firms")["firms"])


@command
def reenable(api: Api, firm: Annotated[str, typer.Argument(help="The firm's id.")]) -> Lines:
    """Lift a firm's kill switch and market-wide blocks."""
    yield from _firms([api.send("POST", f"/api/v1/firms/{_segment(firm)}/reenable")])


@command
def sessions(api: Api) -> Lines:
    """List the FIX sessions, and the connections that were refused before logon."""
    answer = api.get("/api/v1/sessions")
    keys = ("comp_id", "role", "firm", "state", "next_in", "next_out")
    rows = [(*(row[key] for key in keys), _why(row["last_refusal"])) for row in answer["sessions"]]
    yield from table(("SESSION", "ROLE", "FIRM", "STATE", "NEXT IN", "NEXT OUT", "LAST REFUSAL"), rows)
    if answer["refused_connections"]:
        yield ""
        refused = [(time_of_day(row), row["peer"], _why(row)) for row in answer["refused_connections"]]
        yield from table(("TIME", "PEER", "REFUSED BEFORE LOGON"), refused)


@command
def messages(
    api: Api,
    comp_id: CompId,
    after: After = None,
    limit: Limit = None,
) -> Lines:
    """Show a session's message log, oldest first."""
    page = api.get(f"/api/v1/sessions/{_segment(comp_id)}/messages", after=after, limit=limit)
    rows = [
        (
            row["id"],
            time_of_day(row),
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
        if row["reason"] and (row["kind"] != "note" or row["fields"]):
            yield f"    why: {cited(row)}"


@command
def why(
    api: Api,
    comp_id: CompId,
    cl_ord_id: Annotated[str, typer.Argument(help="Any ClOrdID of the order, or a QuoteID.")],
    after: After = None,
    limit: Limit = None,
) -> Lines:
    """Tell all that happened to one order or quote, and why."""
    path = f"/api/v1/sessions/{_segment(comp_id)}/orders/{_segment(cl_ord_id)}"
    steps = api.get(path, after=after, limit=limit)["steps"]
    rows = []
    for step in steps:
        rows.append((step["venue_time"] and time_of_day(step, "venue_time"), step["client_id"], step["text"]))
        if step["reason"]:
            rows.append(("", "", f"  why: {cited(step)}"))
    yield from table(("VENUE TIME", "ID", "WHAT HAPPENED"), rows)


@command
def reasons(api: Api) -> Lines:
    """List the reasons that the venue gives."""
    keys = ("code", "title", "rule", "standing")
    rows = [[row[key] for key in keys] for row in api.get("/api/v1/reasons")["reasons"]]
    yield from table([key.upper() for key in keys], rows)


def _underlyings(listed: Any) -> list[str]:
    rows = [(row["symbol"], row["state"], row["phase"], _stock(row["stock"])) for row in listed]
    return table(("SYMBOL", "STATE", "PHASE", "STOCK"), rows)


def _stock(stock: Any) -> str | None:
    if stock is None:
        return None
    test = ", short sale test" if stock["short_sale_test"] else ""
    return f"{stock['bid']} to {stock['ask']}{test}{'' if stock['tradable'] else ', not tradable'}"


def _one_series(one: Any) -> Lines:
    yield "{id}: {underlying} {expiry} {strike} {put_or_call}, {state}".format_map(one)
    if one["waiting_for"]:
        yield f"Waiting for: {one['waiting_for']}"
    if one["previous_close"]:
        yield f"Previous close: {one['previous_close']}"
    yield ""
    rows = [(key, *_bbo(one[key])) for key in ("bbo", "internal_bbo", "nbbo")]
    for market in one["away"]:
        sides = _bbo(market | {"bid_firm": market["firm"], "ask_firm": market["firm"]})
        rows.append((f"away {market['exchange']}", *sides))
    yield from table(("", "BID", "ASK"), rows)
    yield ""
    levels = [("ask", row["price"], row["size"]) for row in reversed(one["asks"])]
    levels += [("bid", row["price"], row["size"]) for row in one["bids"]]
    yield from table(("SIDE", "PRICE", "SIZE"), levels)


def _away_quote(text: str) -> dict[str, object]:
    found = _AWAY_QUOTE.fullmatch(text)
    if found is None:
        fail(printable(f"{text!r} is not {_AWAY_FORM}"), WRONG_USAGE)
    exchange, bid_size, bid, ask_size, ask, non_firm = found.groups()
    sides = {"bid": bid, "bid_size": int(bid_size or 0), "ask": ask, "ask_size": int(ask_size or 0)}
    return {"exchange": exchange, **sides, "firm": not non_firm}


def _setting(text: str) -> tuple[str, object]:
    key, equals, value = text.partition("=")
    if not (key and equals):
        fail(printable(f"{text!r} is not KEY=VALUE, such as atr_amount=0.10"), WRONG_USAGE)
    try:
        return key, json.loads(value, parse_float=str, parse_constant=str)  # a price stays as it was written
    except (ValueError, RecursionError):
        return key, value


def _firms(listed: Any) -> Lines:
    rows = []
    for firm in listed:
        held: list[tuple[str, str | None]] = []
        for block in firm["blocks"]:
            where = f" on {','.join(block['sessions'])}" if block["sessions"] else ""
            held.append((f"{block['refuses']} blocked{where}", cited(block)))
        held += [("{badge} purged in {underlying}".format_map(row), cited(row)) for row in firm["purges"]]
        rows += [(firm["id"], ",".join(firm["badges"]) or None, *row) for row in held or [("enabled", None)]]
    yield from table(("FIRM", "BADGES", "STATE", "WHY"), rows)


def _segment(name: str) -> str:
    return quote(os.fsencode(name), safe="")


def _bbo(bbo: Any) -> list[str | None]:
    return [
        bbo[side] and f"{bbo[f'{side}_size']}@{bbo[side]}{'' if bbo[f'{side}_firm'] else ' (not firm)'}"
        for side in ("bid", "ask")
    ]


def party(party: Any) -> str:
    return "/".join(filter(None, (party["firm"], party["badge"] or party["session"])))


def time_of_day(row: Any, key: str = "time") -> str:
    return str(row[key][11:23])


def _why(row: Any) -> str | None:
    return "{title}: {detail}".format_map(row["reason"]) if row else None


def cited(row: Any) -> str:
    return "{title}: {detail} ({rule}; {standing})".format_map(row["reason"])


def _body(row: Any) -> str:
    if row["kind"] == "note" and not row["fields"]:
        return f"{_why(row)} {row['raw']}".strip().replace("\x01", "|")
    shown = [field for field in row["fields"] if field["tag"] not in (8, 9, 10, 34, 35, 49, 52, 56)]
    return " ".join(f"{field['name'] or ''}({field['tag']})={field['value']}" for field in shown)
