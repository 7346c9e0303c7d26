"""The `ctl` subcommands for complex orders."""

from typing import Annotated, Any

import typer

from mrxsim.cli.api import Api
from mrxsim.cli.common import WRONG_USAGE, fail
from mrxsim.cli.ctl import Limit, _segment, _underlyings
from mrxsim.cli.ctl_command import Lines, command
from mrxsim.cli.terminal import table


@command
def strategies(
    api: Api,
    strategy_id: Annotated[str | None, typer.Argument(help="Show this strategy and its book.")] = None,
    underlying: Annotated[str | None, typer.Option(help="List only this underlying's strategies.")] = None,
    after: Annotated[str | None, typer.Option(help="Start after the strategy with this id.")] = None,
    limit: Limit = None,
) -> Lines:
    """List the strategies that have orders or an auction, or show any one."""
    if strategy_id is None:
        page = api.get("/api/v1/strategies", underlying=underlying, after=after, limit=limit)
        rows = [
            (row["id"], row["state"], _best(row["bids"]), _best(row["asks"]), *_sides(row["derived"]))
            for row in page["strategies"]
        ]
        yield from table(("STRATEGY", "STATE", "BID", "ASK", "DERIVED BID", "DERIVED ASK"), rows)
        return
    if not strategy_id or (underlying, after, limit) != (None, None, None):
        fail("give a strategy id alone, or leave it out to list the strategies", WRONG_USAGE)
    yield from _one_strategy(api.get(f"/api/v1/strategies/{_segment(strategy_id)}"))


@command
def stock(
    api: Api,
    symbol: Annotated[str, typer.Argument(help="The underlying.")],
    bid: Annotated[str, typer.Argument(help="The bid; alone, the one price of the stock.")],
    ask: Annotated[str | None, typer.Argument(help="The offer.")] = None,
    short_sale_test: Annotated[
        bool, typer.Option("--short-sale-test", help="A short sale must be above the bid.")
    ] = False,
    not_tradable: Annotated[bool, typer.Option("--not-tradable", help="The broker cannot trade.")] = False,
) -> Lines:
    """Set the market in which stock legs trade."""
    prices = {"price": bid} if ask is None else {"bid": bid, "ask": ask}
    body = {**prices, "short_sale_test": short_sale_test, "tradable": not not_tradable}
    yield from _underlyings([api.send("PUT", f"/api/v1/underlyings/{_segment(symbol)}/stock", body)])


def _one_strategy(one: Any) -> Lines:
    auction = f", in auction {one['auction']}" if one["auction"] else ""
    yield f"{one['id']}: {one['state']}, {'may' if one['may_leg'] else 'may not'} leg in{auction}"
    yield ""
    yield from table(
        ("SIDE", "RATIO", "LEG"), [(leg["side"], leg["ratio"], leg["series"]) for leg in one["legs"]]
    )
    yield ""
    yield from table(("", "BID", "ASK"), [(key, *_sides(one[key])) for key in ("derived", "derived_nbbo")])
    yield ""
    levels = [("ask", row["price"] or "market", row["size"]) for row in reversed(one["asks"])]
    levels += [("bid", row["price"] or "market", row["size"]) for row in one["bids"]]
    yield from table(("SIDE", "PRICE", "SIZE"), levels)


def _sides(market: Any) -> tuple[str | None, str | None]:
    return market["bid"], market["ask"]


def _best(levels: Any) -> str | None:
    return f"{levels[0]['size']}@{levels[0]['price'] or 'market'}" if levels else None
