"""Options 3, Sections 3 and 7: the terms that make a valid order, whatever the market is doing."""

from typing import Final

from mrxsim.exchange import reasons
from mrxsim.exchange.commands import Terms
from mrxsim.exchange.prices import MAX_PRICE, Increments, dollars
from mrxsim.exchange.reasons import Why

MAX_SIZE: Final = 999_999


def check_whole_size(size: int) -> Why | None:
    if 0 < size <= MAX_SIZE:
        return None
    return reasons.INVALID_SIZE.because(f"the size is {size}; it must be from 1 to {MAX_SIZE}")


def check_terms(terms: Terms) -> Why | None:
    why = check_whole_size(terms.size)
    if why is not None:
        return why
    kind = terms.order_type
    if (terms.price is not None) != (kind == "limit" or kind == "stop-limit"):
        return reasons.INVALID_PRICE.because(
            f"a {kind} order {'needs a' if terms.price is None else 'takes no'} limit price"
        )
    if (terms.stop_price is not None) != (kind == "stop" or kind == "stop-limit"):
        return reasons.INVALID_STOP_PRICE.because(
            f"a {kind} order {'needs a' if terms.stop_price is None else 'takes no'} stop price"
        )
    lifetime = terms.time_in_force
    if (terms.expire_date is not None) != (lifetime == "gtd"):
        return reasons.INVALID_EXPIRE_DATE.because("a GTD order, and no other, states an expire date")
    if lifetime == "fok" and kind != "limit":
        return reasons.INVALID_FILL_OR_KILL.because(f"it must be a limit order, not a {kind} order")
    if lifetime == "opg" and terms.stop_price is not None:
        return reasons.INVALID_STOP_PRICE.because(
            "a stop is elected only after the opening, so cannot be OPG"
        )
    if terms.all_or_none and lifetime != "ioc" and lifetime != "fok":
        return reasons.INVALID_ALL_OR_NONE.because(f"it must be IOC, not {lifetime.upper()}")
    if terms.intermarket_sweep and (kind != "limit" or lifetime != "ioc" or terms.display_size is not None):
        return reasons.INVALID_SWEEP.because("it must be an IOC limit order with no reserve")
    if terms.routing == "post" and (kind != "limit" or lifetime != "day"):
        return reasons.INVALID_ADD_LIQUIDITY.because("it must be a limit order for the day")
    if terms.display_size is not None or terms.display_range is not None:
        return _check_reserve(terms)
    return None


def check_price(price: int, increments: Increments) -> Why | None:
    if not 0 < price <= MAX_PRICE:
        return reasons.INVALID_PRICE.because(f"{dollars(price)} is not from 0.01 to {dollars(MAX_PRICE)}")
    step = increments.at(price)
    if price % step:
        return reasons.MINIMUM_INCREMENT.because(
            f"{dollars(price)} is not a multiple of {dollars(step)}, the increment of a "
            f"{increments.category} class at that price"
        )
    return None


def _check_reserve(terms: Terms) -> Why | None:
    shown, spread = terms.display_size, terms.display_range
    if shown is None:
        problem = "a random range needs a shown size"
    elif terms.order_type != "limit" or terms.all_or_none or terms.time_in_force == "fok":
        problem = "it must be a limit order that can fill in part"
    elif terms.capacity == "market-maker":
        problem = "Market Makers may not enter one"
    elif not 0 < shown < terms.size:
        problem = f"the shown size {shown} must be above 0 and below the order's {terms.size}"
    elif spread is not None and not 0 < spread < shown:
        problem = f"the random range {spread} must be above 0 and below the shown size {shown}"
    else:
        return None
    return reasons.INVALID_RESERVE.because(problem)
