"""NewOrderCross to a command. A cross that is malformed is refused whole, and uses up no id."""

from typing import Final

from mrxsim.dialect import auction_terms, orders
from mrxsim.dialect.catalog import Catalog
from mrxsim.dialect.port import Port
from mrxsim.dialect.refusals import BusinessRefusal, Ignored, RequestRefusal
from mrxsim.dialect.validation import Section
from mrxsim.exchange import reasons
from mrxsim.exchange.commands import NewCross

CROSS_ID_CHARS: Final = 20


def new_cross(port: Port, catalog: Catalog, body: Section) -> NewCross:
    firm = port.firm(body.fields)
    sides = sides_of(body)
    for fields in sides:
        orders.require_for_new_order(port, fields)
    series = orders.listed_series(catalog, body.fields)
    check_ids(port, body, sides)
    if sides[0][54] == sides[1][54]:
        raise RequestRefusal(reasons.INVALID_CROSS.because("one side must buy and the other sell"))
    agency = orders.read_terms(port, firm, series.id, sides[0], auction_terms.of_cross(body.fields, "agency"))
    contra = orders.read_terms(port, firm, series.id, sides[1], auction_terms.of_cross(body.fields, "contra"))
    use_ids(port, body, sides, series.underlying)
    return NewCross(series.underlying, agency, contra)


def sides_of(body: Section) -> list[dict[int, str]]:
    """Each side as the fields of an order. The first is the Agency Order."""
    return [body.fields | side.fields for side in body.groups[552]]


def unused_sides(port: Port, body: Section) -> list[dict[int, str]]:
    """Those that get a reject. One for a ClOrdID that is in use would seem to end that order."""
    return list(
        {fields[11]: fields for fields in sides_of(body) if not port.client_ids.has(fields[11])}.values()
    )


def check_ids(port: Port, body: Section, sides: list[dict[int, str]]) -> None:
    cross_id, ids = body.fields[548], [fields[11] for fields in sides]
    if not sides:
        raise BusinessRefusal(reasons.INVALID_CROSS.because("NoSides(552) is 0; a cross has two"))
    used = [client_id for client_id in ids if port.client_ids.has(client_id)]
    if len(used) == len(ids):
        detail = f"ClOrdID(11) {used[0]!r} was used earlier today, so MRX sends no reply; use a new one"
        raise Ignored(reasons.REPEATED_ID.because(detail))
    if len(sides) != 2:
        raise RequestRefusal(reasons.INVALID_CROSS.because(f"NoSides(552) is {len(sides)}; a cross has two"))
    for client_id in ids:
        orders.check_client_id(client_id)
    if len(cross_id) > CROSS_ID_CHARS:
        raise RequestRefusal(
            reasons.INVALID_CROSS.because(f"CrossID(548) may have {CROSS_ID_CHARS} characters")
        )
    if used or ids[0] == ids[1]:
        detail = f"ClOrdID(11) {(used or ids)[0]!r} is {'used already' if used else 'on both sides'}"
        raise RequestRefusal(reasons.DUPLICATE_ID.because(detail))
    if port.client_ids.has(cross_key(cross_id)):
        raise RequestRefusal(
            reasons.DUPLICATE_ID.because(f"CrossID(548) {cross_id!r} was used earlier today")
        )


def use_ids(port: Port, body: Section, sides: list[dict[int, str]], underlying: str) -> None:
    port.client_ids.put(cross_key(body.fields[548]), "")
    for fields in sides:
        port.client_ids.put(fields[11], underlying)


def cross_key(cross_id: str) -> str:
    """No ClOrdID can hold an SOH, so CrossIDs share their table without a clash."""
    return f"\x01{cross_id}"
