"""The `ctl` subcommands for the house's orders and quotes."""

import re
from typing import Annotated, Any

import typer

from mrxsim.cli.api import Api
from mrxsim.cli.common import WRONG_USAGE, fail
from mrxsim.cli.ctl import After, Limit, _one_series, _segment, cited
from mrxsim.cli.ctl_command import Lines, command
from mrxsim.cli.terminal import printable, table

Order = Annotated[str, typer.Argument(metavar="SIZE@PRICE", help="Such as 10@1.05, or 10@market.")]
Capacity = Annotated[str, typer.Option(help="Such as customer, firm or market-maker.")]
TimeInForce = Annotated[str, typer.Option(help="day, gtc, ioc, fok or opg.")]
QuoteSide = Annotated[str | None, typer.Option(metavar="SIZE@PRICE", help="Leave it out to pull that side.")]

_LEG_FORM = "SIDE,SERIES or SIDE,SERIES,RATIO, such as buy,XYZ271217C00100000"


@command
def house_order(
    api: Api,
    series_id: Annotated[str, typer.Argument(help="The series.")],
    side: Annotated[str, typer.Argument(help="buy or sell.")],
    order: Order,
    capacity: Capacity = "firm",
    time_in_force: TimeInForce = "day",
) -> Lines:
    """Have the house enter an order."""
    yield from _place(api, {"series": series_id, "side": side}, order, capacity, time_in_force)


@command
def house_complex_order(
    api: Api,
    order: Annotated[str, typer.Argument(metavar="SIZE@PRICE", help="10@1.05 pays, and 10@-1.05 receives.")],
    legs: Annotated[list[str], typer.Argument(help=f"Each is {_LEG_FORM}.")],
    capacity: Capacity = "firm",
    time_in_force: TimeInForce = "day",
) -> Lines:
    """Have the house enter a complex order."""
    yield from _place(api, {"legs": [_leg(text) for text in legs]}, order, capacity, time_in_force)


@command
def house_orders(api: Api, after: After = None, limit: Limit = None) -> Lines:
    """List the house's open orders."""
    yield from _orders(api.get("/api/v1/house/orders", after=after, limit=limit)["orders"])


@command
def house_cancel(api: Api, order_id: Annotated[int, typer.Argument(help="The order's id.")]) -> Lines:
    """Cancel an order of the house."""
    yield from _orders([api.send("DELETE", f"/api/v1/house/orders/{order_id}")])


@command
def house_quote(
    api: Api,
    series_id: Annotated[str, typer.Argument(help="The series.")],
    bid: QuoteSide = None,
    ask: QuoteSide = None,
    badge: Annotated[str, typer.Option(help="HS1 or HS2.")] = "HS2",
) -> Lines:
    """Replace a house quote."""
    body: dict[str, object] = {"badge": badge}
    for name, text in (("bid", bid), ("ask", ask)):
        if text is not None:
            body[f"{name}_size"], body[name] = _size_and_price(text)
    yield from _one_series(api.send("PUT", f"/api/v1/house/quotes/{_segment(series_id)}", body))


def _place(api: Api, what: dict[str, object], order: str, capacity: str, time_in_force: str) -> Lines:
    size, price = _size_and_price(order)
    terms = {"size": size, "price": None if price == "market" else price}
    body = what | terms | {"capacity": capacity, "time_in_force": time_in_force}
    answer = api.send("POST", "/api/v1/house/orders", body)
    yield from _orders([answer])
    if answer["cancelled"]:
        yield f"The rest was cancelled. {cited({'reason': answer['cancelled']})}"


def _orders(listed: Any) -> list[str]:
    rows = [
        (
            *(
                row["id"],
                f"{row['size']}@{row['price'] or 'market'}",
                row["capacity"],
                row["filled"],
                row["open"],
            ),
            " ".join("{side},{series},{ratio}".format_map(leg) for leg in row["legs"] or ())
            or "{side} {series}".format_map(row),
        )
        for row in listed
    ]
    return table(("ID", "ORDER", "CAPACITY", "FILLED", "OPEN", "OF"), rows)


def _size_and_price(text: str) -> tuple[int, str]:
    found = re.fullmatch(r"([0-9]{1,20})@(.+)", text)
    if found is None:
        fail(printable(f"{text!r} is not SIZE@PRICE, such as 10@1.05"), WRONG_USAGE)
    return int(found[1]), found[2]


def _leg(text: str) -> dict[str, object]:
    found = re.fullmatch(r"(buy|sell),([^,]+)(?:,([0-9]{1,20}))?", text)
    if found is None:
        fail(printable(f"{text!r} is not {_LEG_FORM}"), WRONG_USAGE)
    return {"side": found[1], "series": found[2], "ratio": int(found[3] or 1)}
