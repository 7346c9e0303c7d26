"""The fields of an ExecutionReport that restate an order's terms."""

from mrxsim.dialect import values
from mrxsim.dialect.auction_terms import auction_fields
from mrxsim.dialect.catalog import Catalog
from mrxsim.dialect.values import price_text
from mrxsim.exchange.commands import Leg, Terms
from mrxsim.exchange.complex.legs import is_stock


def order_fields(catalog: Catalog, terms: Terms, for_drop: bool = False) -> str:
    """All but the ids and Text(58), which depend on the report."""
    lifetime = terms.time_in_force
    all_or_none = terms.all_or_none
    if for_drop and lifetime == "fok":
        lifetime, all_or_none = "ioc", True
    if terms.leg is None:
        instrument, side = f"{catalog.fields(terms.series)}167=OPT\x01", values.SIDE_CODES[terms.side]
    else:
        instrument, side = _leg_fields(catalog, terms, terms.leg), values.leg_side(terms.leg)
    text = (
        f"{instrument}38={terms.size}\x01"
        f"40={values.ORDER_TYPE_CODES[terms.order_type]}\x0154={side}\x01"
        f"59={values.TIME_IN_FORCE_CODES[lifetime]}\x0177={'O' if terms.opens_position else 'C'}\x01"
        f"204={values.CAPACITY_CODES[terms.capacity]}\x01"
    )
    if terms.price is not None:
        text += f"44={price_text(terms.price)}\x01"
    if terms.stop_price is not None:
        text += f"99={price_text(terms.stop_price)}\x01"
    if all_or_none or terms.intermarket_sweep:
        text += "18=G\x01" if all_or_none else "18=f\x01"
    if terms.expire_date is not None:
        text += f"432={values.date_text(terms.expire_date)}\x01"
    if terms.display_size is not None:
        text += f"111={terms.display_size}\x011083={1 if terms.refresh_immediately else 2}\x01"
    if terms.display_range is not None:
        text += f"8020={terms.display_range}\x01"
    if terms.auction is not None:
        text += auction_fields(terms.auction)
    if terms.account:
        text += f"1={terms.account}\x01"
    if terms.give_up:
        text += f"76={terms.give_up}\x01"
    if terms.cmta:
        text += f"439={terms.cmta}\x01"
    if terms.sub_account:
        text += f"440={terms.sub_account}\x01"
    return text


def _leg_fields(catalog: Catalog, terms: Terms, leg: Leg) -> str:
    text = f"55={leg.series}\x01167=CS\x01" if is_stock(leg) else f"{catalog.fields(leg.series)}167=MLEG\x01"
    protection = None if terms.complex is None else terms.complex.do_not_trade_through
    if protection is not None:
        text += f"1092={2 if protection else 1}\x01"
    return f"{text}442=2\x01654={leg.ref}\x01"
