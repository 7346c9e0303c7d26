"""NewOrderMultileg (AB), its replace (AC) and its cross (As) to commands."""

from typing import Final, Literal

from msgspec.structs import replace as changed

from mrxsim.dialect import auction_terms, crosses, orders
from mrxsim.dialect.catalog import Catalog
from mrxsim.dialect.port import Port
from mrxsim.dialect.refusals import BusinessRefusal, RequestRefusal
from mrxsim.dialect.validation import Section, require
from mrxsim.dialect.values import UNUSABLE, price_text, to_price, to_size
from mrxsim.exchange import reasons
from mrxsim.exchange.commands import AuctionTerms, ComplexTerms, Leg, NewCross, NewOrder, Replace, Terms
from mrxsim.exchange.complex.legs import as_complex
from mrxsim.exchange.prices import BUY, SELL

LEG_REF_CHARS: Final = 10
MOST_RATIO: Final = 9999
_SHORT: Final[dict[str, Literal["", "short", "exempt"]]] = {"5": "short", "6": "exempt"}


def new_order(port: Port, catalog: Catalog, body: Section) -> NewOrder:
    fields = body.fields
    firm = port.firm(fields)
    orders.require_for_new_order(port, fields)
    if 9373 in fields:
        require(fields, (9370,), " is needed with AuctionType(9373)")
    underlying, legs = _read_legs(catalog, body)
    orders.use_client_id(port, fields[11], underlying)
    auction = auction_terms.of_response(fields, "EFSP") if 9370 in fields else None
    return NewOrder(underlying, _terms(port, firm, fields, legs, auction))


def replace(port: Port, catalog: Catalog, body: Section) -> Replace:
    fields = body.fields
    firm = port.firm(fields)
    orders.require_conditional(fields)
    _, legs = _read_legs(catalog, body)
    underlying = orders.underlying_of_original(port, fields)
    terms = _terms(port, firm, fields, legs, auction_terms.of_replace(fields), is_new=False)
    return Replace(underlying, fields[41], terms, keep_time_in_force=59 not in fields)


def new_cross(port: Port, catalog: Catalog, body: Section) -> NewCross:
    """The legs and the price are the Agency Order's. The contra has each leg's other side."""
    firm = port.firm(body.fields)
    sides = crosses.sides_of(body)
    for fields in sides:
        orders.require_for_new_order(port, fields)
    underlying, legs = _read_legs(catalog, body)
    crosses.check_ids(port, body, sides)
    agency = _terms(port, firm, sides[0], legs, auction_terms.of_cross(body.fields, "agency"))
    opposite = tuple(
        _contra_leg(leg, entry.fields) for leg, entry in zip(legs, body.groups[555], strict=True)
    )
    contra = _terms(port, firm, sides[1], opposite, None)
    crosses.use_ids(port, body, sides, underlying)
    assert agency.auction is not None
    return NewCross(
        underlying,
        agency,
        changed(contra, price=agency.price, auction=changed(agency.auction, role="contra")),
    )


def rejected_legs(body: Section, order: dict[int, str], reverse: bool) -> list[dict[int, str]]:
    """The fields to echo in each leg's reject, for an order that could not become a command."""
    found = []
    if reverse and 44 in order and to_price(order[44]) != UNUSABLE:
        order = order | {44: price_text(-to_price(order[44]))}
    for entry in body.groups[555]:
        leg = entry.fields
        fields = order | {55: leg[600], 54: leg[624], 77: leg.get(564, "O"), 167: "CS", 654: leg[654]}
        if reverse:
            fields |= {54: "2" if leg[624] == "1" else "1", 77: leg.get(9564, fields[77])}
        if to_size(order[38]) > 0 and 0 < to_size(leg[623]) <= MOST_RATIO:
            fields[38] = str(to_size(order[38]) * to_size(leg[623]))
        found.append(fields if leg[608] == "ES" else fields | _series_fields(leg) | {167: "MLEG"})
    return found


def _series_fields(leg: dict[int, str]) -> dict[int, str]:
    """An order may be refused before its legs are checked, so a field may be missing."""
    stated = {tag: leg[leg_tag] for tag, leg_tag in ((55, 600), (541, 611), (202, 612)) if leg_tag in leg}
    return stated | {201: "1" if leg[608] == "OC" else "0"}


def _read_legs(catalog: Catalog, body: Section) -> tuple[str, tuple[Leg, ...]]:
    entries = [entry.fields for entry in body.groups[555]]
    if not entries:
        raise BusinessRefusal(reasons.LEG_COUNT.because("NoLegs(555) is 0"))
    legs = []
    for fields in entries:
        series = fields[600]
        if fields[608] != "ES":
            require(fields, (564, 611, 612), " is needed in an option leg")
            series = orders.listed_series(catalog, _series_fields(fields)).id
        elif series not in catalog.listings:
            raise BusinessRefusal(catalog.why_unknown({55: series}))
        side = BUY if fields[624] == "1" else SELL
        legs.append(
            Leg(
                fields[654],
                series,
                side,
                to_size(fields[623]),
                fields.get(564) != "C",
                _SHORT.get(fields[624], ""),
            )
        )
    return entries[0][600], tuple(legs)


def _contra_leg(leg: Leg, fields: dict[int, str]) -> Leg:
    stated = fields.get(9624)
    if stated is not None and (stated == "1") != (leg.side == SELL):
        raise RequestRefusal(
            reasons.INVALID_CROSS.because(f"leg {leg.ref[:20]!r} has both parties on one side")
        )
    opens = fields[9564] == "O" if 9564 in fields else leg.opens_position
    return changed(leg, side=-leg.side, opens_position=opens, short=_SHORT.get(stated or "", ""))


def _terms(
    port: Port,
    firm: str,
    fields: dict[int, str],
    legs: tuple[Leg, ...],
    auction: AuctionTerms | None,
    is_new: bool = True,
) -> Terms:
    for leg in legs:
        if len(leg.ref) > LEG_REF_CHARS:
            raise RequestRefusal(
                reasons.INVALID_FIELD.because(f"LegRefID(654) may have {LEG_REF_CHARS} characters")
            )
        if not 0 < leg.ratio <= MOST_RATIO:
            raise RequestRefusal(
                reasons.LEG_RATIO.because(f"LegRatioQty(623) is a whole number from 1 to {MOST_RATIO}")
            )
    if fields[40] not in "12":
        raise RequestRefusal(reasons.INVALID_COMPLEX_ORDER.because("it must be a market or limit order"))
    terms = orders.read_terms(port, firm, "", fields | {54: "1", 77: "O"}, auction, is_new)
    protection = fields[1092] == "2" if 1092 in fields else None
    return as_complex(terms, ComplexTerms(legs, protection, fields.get(9202) == "A" and auction is None))
