"""The `ctl` subcommands for auctions."""

import re
from typing import Annotated, Any

import typer

from mrxsim.cli.api import Api
from mrxsim.cli.common import WRONG_USAGE, fail
from mrxsim.cli.ctl import After, Limit, cited, party, time_of_day
from mrxsim.cli.ctl_command import Lines, command
from mrxsim.cli.terminal import printable, table

SizeAtPrice = Annotated[str, typer.Argument(metavar="SIZE@PRICE", help="Such as 50@1.10.")]


@command
def auctions(
    api: Api,
    auction_id: Annotated[int | None, typer.Argument(help="Show this auction in full.")] = None,
    state: Annotated[str | None, typer.Option(help="List only those running, or ended.")] = None,
    after: After = None,
    limit: Limit = None,
) -> Lines:
    """List the running and recent auctions, or show one."""
    if auction_id is not None:
        if (state, after, limit) != (None, None, None):
            fail("give an auction's id alone, or leave it out to list the auctions", WRONG_USAGE)
        yield from _one_auction(api.get(f"/api/v1/auctions/{auction_id}"))
        return
    rows = [
        (
            *(row["id"], time_of_day(row, "started"), row["mechanism"], row["series"]),
            *(_terms(row["agency"]), party(row["agency"]), len(row["responses"]), row["agency"]["filled"]),
            row["outcome"]["title"] if row["outcome"] else "running",
        )
        for row in api.get("/api/v1/auctions", state=state, after=after, limit=limit)["auctions"]
    ]
    heading = ("ID", "STARTED", "MECHANISM", "SERIES", "AGENCY", "FROM", "RESPONSES", "FILLED", "OUTCOME")
    yield from table(heading, rows)


@command
def start_auction(
    api: Api,
    series_id: Annotated[str, typer.Argument(help="The series, or a strategy's id.")],
    mechanism: Annotated[
        str, typer.Argument(help="pim, facilitation, solicitation, block, customer-cross, qcc or exposure.")
    ],
    side: Annotated[str, typer.Argument(help="buy or sell, for the agency order.")],
    order: SizeAtPrice,
    capacity: Annotated[str | None, typer.Option(help="Of the agency order; by default customer.")] = None,
    contra_capacity: Annotated[str | None, typer.Option(help="By default firm.")] = None,
    contra_percent: Annotated[int | None, typer.Option(help="The contra's share, 0 to 40.")] = None,
    auto_match: Annotated[str | None, typer.Option(help="The contra's limit price, or any.")] = None,
    iso: Annotated[bool, typer.Option("--iso", help="The away markets have been swept.")] = False,
    all_or_none: Annotated[bool, typer.Option("--all-or-none", help="For a block.")] = False,
    hide: Annotated[list[str] | None, typer.Option(help="A block's side, price or size. Repeatable.")] = None,
) -> Lines:
    """Have the house start an auction, for your firm to respond to."""
    options = {
        "capacity": capacity,
        "contra_capacity": contra_capacity,
        "contra_percent": contra_percent,
        "auto_match": auto_match is not None,
        "auto_match_price": None if auto_match == "any" else auto_match,
        "intermarket_sweep": iso,
        "all_or_none": all_or_none,
        "hidden": hide,
    }
    body = {"series": series_id, "mechanism": mechanism, "side": side, **_size_and_price(order)}
    body |= {key: value for key, value in options.items() if value is not None}
    yield from _one_auction(api.send("POST", "/api/v1/auctions", body))


@command
def respond(
    api: Api,
    auction_id: Annotated[int, typer.Argument(help="Its AuctionID(9370).")],
    order: SizeAtPrice,
    capacity: Annotated[str, typer.Option(help="Such as customer, firm or market-maker.")] = "firm",
) -> Lines:
    """Have the house respond to an auction."""
    body = _size_and_price(order) | {"capacity": capacity}
    yield from _one_auction(api.send("POST", f"/api/v1/auctions/{auction_id}/responses", body))


def _one_auction(one: Any) -> Lines:
    when = f"{'ended' if one['outcome'] else 'ends'} at {time_of_day(one, 'ends')}"
    yield f"Auction {one['id']}: {one['mechanism']} in {one['series']}, {when}"
    if one["outcome"]:
        yield cited({"reason": one["outcome"]})
    yield ""
    orders = [(role, one[role]) for role in ("agency", "contra") if one[role]]
    orders += [("response", row) for row in one["responses"]]
    yield from table(
        ("ROLE", "FROM", "ID", "CAPACITY", "ORDER", "FILLED", "OPEN"),
        [
            (role, party(row), row["client_id"], row["capacity"], _terms(row), row["filled"], row["open"])
            for role, row in orders
        ],
    )
    if one["allocation"]:
        yield ""
        steps = [
            (row["size"], row["price"], row["role"], party(row), cited(row)) for row in one["allocation"]
        ]
        yield from table(("SIZE", "PRICE", "ROLE", "FROM", "WHY"), steps)


def _terms(order: Any) -> str:
    return f"{order['side']} {order['size']}@{order['price'] or 'market'}"


def _size_and_price(text: str) -> dict[str, object]:
    found = re.fullmatch(r"([0-9]{1,20})@(.+)", text)
    if found is None:
        fail(printable(f"{text!r} is not SIZE@PRICE, such as 50@1.10"), WRONG_USAGE)
    return {"size": int(found[1]), "price": found[2]}
