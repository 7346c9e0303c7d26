"""Find where each series trades, before the measuring starts."""

from collections.abc import Callable
from contextlib import suppress

from mrxsim.client.load.flow import Ladder, probe
from mrxsim.client.load.plan import Plan
from mrxsim.client.load.session import LoadSession, field, sending_time
from mrxsim.client.wire import ClientError
from mrxsim.exchange.prices import MAX_PRICE, parse_price

# Sends what a session has in hand, and gives its answer once any fill has come too.
Ask = Callable[[LoadSession], bytes]


def find_ladders(plan: Plan, session: LoadSession, ask: Ask) -> list[Ladder]:
    if plan.price is not None:
        return [Ladder(series, plan.price, None) for series in plan.series]
    ladders = []
    for series in plan.series:
        prices: list[int | None] = []
        for side in (0, 1):
            session.time, session.last_fill = sending_time(), b""
            probe(session, series, side)
            answer = ask(session)
            if field(answer, 380) == "2":
                break
            if field(answer, 35) != "8":  # such as a throttle, which says nothing about the book
                raise ClientError(
                    f"the order that finds the price of {series.id} was refused: {field(answer, 58)!r}. "
                    "Give --price, or fewer --series if the session has a throttle"
                )
            prices.append(_fill_price(session.last_fill))
        else:
            ladders.append(Ladder(series, bid=prices[1], offer=prices[0]))
            continue
        if plan.series_named:
            raise ClientError(f"the venue does not list {series.id}")
    if not ladders:
        raise ClientError(
            f"the venue lists none of the series, such as {plan.series[0].id}; "
            "give its file to --config, or name one with --series"
        )
    # A cheap series has no room for bids below its centre.
    return ladders if plan.series_named else [ladder for ladder in ladders if not ladder.cheap] or ladders


def _fill_price(report: bytes) -> int | None:
    with suppress(ValueError):
        price = parse_price(field(report, 31))
        if 0 < price <= MAX_PRICE:
            return price
    return None
