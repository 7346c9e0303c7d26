"""The `ctl` subcommands that list, export, review and change trades."""

import csv
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any, Final

import typer

from mrxsim.cli.api import Api
from mrxsim.cli.common import WRONG_USAGE, fail
from mrxsim.cli.ctl import After, Limit, cited, party, time_of_day
from mrxsim.cli.ctl_command import Lines, command
from mrxsim.cli.terminal import counted, printable, table

TradeId = Annotated[int, typer.Argument(help="The trade's id.")]
Firm = Annotated[str | None, typer.Option(help="Only trades with this firm on a side.")]
Series = Annotated[str | None, typer.Option(help="Only trades in this series.")]
Status = Annotated[str | None, typer.Option(help="Only active, adjusted or nullified trades.")]
Since = Annotated[str | None, typer.Option(help="Only from this time, such as 2027-01-04T10:00.")]
Until = Annotated[str | None, typer.Option(help="Only before this time.")]

_PATH: Final = "/api/v1/trades"
_CLIENTS_TEXT: Final = ("client_id", "account", "text", "give_up", "cmta", "sub_account")
_COLUMNS: Final = (
    *("trade_id", "time", "series", "status", "price", "original_price", "trade_size", "side", "size"),
    *("exec_id", "original_exec_id", "firm", "session", "badge", "capacity", "order_id", "contra_firm"),
    *_CLIENTS_TEXT,
    "execution",
)


@command
def trades(
    api: Api,
    trade_id: Annotated[
        int | None, typer.Argument(help="Show this trade, its fills and its history.")
    ] = None,
    firm: Firm = None,
    series: Series = None,
    status: Status = None,
    since: Since = None,
    until: Until = None,
    after: After = None,
    limit: Limit = None,
) -> Lines:
    """List the trades, oldest first, or show one."""
    query = {"firm": firm, "series": series, "status": status, "since": since, "until": until}
    if trade_id is None:
        yield from _trades(api.get(_PATH, **query, after=after, limit=limit)["trades"])
        return
    if any(value is not None for value in (*query.values(), after, limit)):
        fail("give a trade's id alone, or leave it out to list the trades", WRONG_USAGE)
    trade = api.get(f"{_PATH}/{trade_id}")
    yield from _trades([trade])
    yield f"Original price: {trade['original_price']}"
    keys = ("side", "exec_id", "size", "account", "give_up")
    fills = [[row.get(key) for key in keys] for row in _fills(trade)]
    yield from ("", *table(("SIDE", "EXEC ID", "SIZE", "ACCOUNT", "GIVE-UP"), fills))
    steps = [(time_of_day(step), step["action"], cited(step)) for step in trade["history"]]
    if steps:
        yield from ("", *table(("TIME", "ACTION", "WHY"), steps))


@command
def export(
    api: Api,
    file: Annotated[Path, typer.Argument(help="A new CSV file.")],
    firm: Firm = None,
    series: Series = None,
    status: Status = None,
    since: Since = None,
    until: Until = None,
) -> Lines:
    """Write the trades as CSV, a row for each side's fill. It never overwrites a file."""
    after, written = 0, 0
    try:
        # Without the byte order mark, Excel does not take the file for UTF-8.
        with file.open("x", encoding="utf-8-sig", newline="") as stream:
            try:
                writer = csv.DictWriter(stream, _COLUMNS, extrasaction="ignore")
                writer.writeheader()
                while after is not None:
                    page = api.get(
                        _PATH, firm=firm, series=series, status=status, since=since, until=until, after=after
                    )
                    writer.writerows(_as_text(row) for trade in page["trades"] for row in _fills(trade))
                    after, written = page["next"], written + len(page["trades"])
                stream.flush()
            except BaseException:
                file.unlink()  # half an export would pass for a whole one
                raise
    except OSError as error:
        fail(printable(f"cannot write {file}: {error.strerror}"), WRONG_USAGE)
    api.answer = {"file": str(file), "trades": written}
    yield f"Wrote {counted(written, 'trade')} to {file}"


@command
def review(
    api: Api,
    trade_ids: Annotated[list[int], typer.Argument(help="One or more trades of one underlying.")],
    side: Annotated[str, typer.Option(help="The side that erred: buy or sell.")],
    kind: Annotated[str, typer.Option(help="obvious or catastrophic.")] = "obvious",
    theoretical_price: Annotated[str | None, typer.Option(help="Set it, as the exchange would.")] = None,
) -> Lines:
    """Rule on an error: each trade stands, is adjusted or is nullified."""
    body = {"trades": trade_ids, "kind": kind, "side": side, "theoretical_price": theoretical_price}
    yield from _rulings(api.send("POST", f"{_PATH}/review", body)["rulings"])


@command
def bust(api: Api, trade_id: TradeId) -> Lines:
    """Nullify a trade by agreement."""
    yield from _rulings([api.send("POST", f"{_PATH}/{trade_id}/bust")])


@command
def adjust(
    api: Api, trade_id: TradeId, price: Annotated[str, typer.Argument(help="The new price.")]
) -> Lines:
    """Change a trade's price by agreement."""
    yield from _rulings([api.send("POST", f"{_PATH}/{trade_id}/adjust", {"price": price})])


def _trades(listed: Any) -> list[str]:
    rows = [
        (
            *(row["id"], time_of_day(row), row["series"], row["size"], row["price"]),
            *(party(row["buy"]), party(row["sell"]), row["status"], row["allocation"]["title"]),
        )
        for row in listed
    ]
    return table(("ID", "TIME", "SERIES", "SIZE", "PRICE", "BUYER", "SELLER", "STATUS", "ALLOCATION"), rows)


def _rulings(listed: Any) -> list[str]:
    rows = [[row[key] for key in ("trade_id", "outcome", "price", "reason")] for row in listed]
    return table(("TRADE", "OUTCOME", "PRICE", "WHY"), rows)


def _fills(trade: Any) -> Iterator[dict[str, Any]]:
    """A side of a nullified trade has size 0, so that a sum of sizes is a position."""
    for side, contra in (("buy", "sell"), ("sell", "buy")):
        own = {"trade_id": trade["id"], "trade_size": trade["size"], "contra_firm": trade[contra]["firm"]}
        for fill in trade[side]["fills"] or [{"size": 0}]:
            yield trade | own | trade[side] | {"side": side} | fill


def _as_text(row: dict[str, Any]) -> dict[str, Any]:
    """Always marked, since which words a spreadsheet takes for dates depends on its language."""
    return row | {key: f"'{row[key]}" for key in _CLIENTS_TEXT if row.get(key)}
