"""NewOrderSingle, OrderCancelRequest and OrderCancelReplaceRequest to commands."""

import re
from typing import Final

from msgspec.structs import replace as changed

from mrxsim.dialect import auction_terms, values
from mrxsim.dialect.auction_terms import AUCTION_TAGS
from mrxsim.dialect.catalog import SERIES_TAGS, Catalog
from mrxsim.dialect.fields import FIELDS
from mrxsim.dialect.port import Port
from mrxsim.dialect.refusals import BusinessRefusal, Ignored, RequestRefusal
from mrxsim.dialect.validation import Section, require
from mrxsim.dialect.values import UNUSABLE, to_price, to_size
from mrxsim.exchange import reasons
from mrxsim.exchange.commands import AuctionTerms, Cancel, NewOrder, Replace, Terms
from mrxsim.exchange.listings import Series
from mrxsim.exchange.reasons import Reason

CLIENT_ID_CHARS: Final = 30
PRICE_CHARS: Final = 10

_TEXT_FIELDS: Final[dict[int, tuple[re.Pattern[str], str, Reason]]] = {
    1: (re.compile(r".{1,10}", re.DOTALL), "at most 10 characters", reasons.INVALID_FIELD),
    58: (re.compile(r".{1,13}", re.DOTALL), "at most 13 characters", reasons.INVALID_FIELD),
    76: (re.compile(r"(?!0+$)[0-9]{1,5}"), "a number from 1 to 99999", reasons.INVALID_FIELD),
    439: (re.compile(r"[0-9]{1,5}"), "at most 5 digits", reasons.INVALID_CMTA),
    440: (re.compile(r".{1,4}", re.DOTALL), "at most 4 characters", reasons.INVALID_FIELD),
    9203: (re.compile(r"[EH]|[CGMIPQ ]+"), "E or H alone, or some of CGMIPQ", reasons.INVALID_FIELD),
}
_UNSUPPORTED_TAGS: Final = frozenset((9210, 9211))
_RARE_TAGS: Final = frozenset((*_TEXT_FIELDS, *_UNSUPPORTED_TAGS, 9380))


def new_order(port: Port, catalog: Catalog, body: Section) -> NewOrder:
    fields, basic = body.fields, body.basic
    firm = port.firm(fields)
    require_for_new_order(port, fields, basic)
    series = listed_series(catalog, fields)
    underlying = series.underlying
    use_client_id(port, fields[11], underlying)
    auction = None if basic or AUCTION_TAGS.isdisjoint(fields) else auction_terms.of_order(fields)
    return NewOrder(underlying, read_terms(port, firm, series.id, fields, auction, basic=basic))


def replace(port: Port, catalog: Catalog, body: Section) -> Replace:
    fields = body.fields
    firm = port.firm(fields)
    require_conditional(fields, body.basic)
    series = listed_series(catalog, fields)
    underlying = underlying_of_original(port, fields)
    terms = read_terms(port, firm, series.id, fields, auction_terms.of_replace(fields), False, body.basic)
    return Replace(underlying, fields[41], terms, keep_time_in_force=59 not in fields)


def cancel(port: Port, catalog: Catalog, fields: dict[int, str]) -> Cancel:
    firm = port.firm(fields)
    name = ""
    if 55 in fields or 541 in fields or 201 in fields or 202 in fields:
        if not (55 in fields and 541 in fields and 201 in fields and 202 in fields):
            require(fields, SERIES_TAGS, ": a cancel states the whole series or none of it")
        series = catalog.find(fields)
        name = "a series that is not listed" if series is None else series.id
    return Cancel(underlying_of_original(port, fields), port.comp_id, firm, fields[11], fields[41], name)


def listed_series(catalog: Catalog, fields: dict[int, str]) -> Series:
    series = catalog.find(fields)
    if series is None:
        raise BusinessRefusal(catalog.why_unknown(fields))
    return series


def require_for_new_order(port: Port, fields: dict[int, str], basic: bool = False) -> None:
    require_conditional(fields, basic)
    if port.role != "quote":
        if fields[204] in ("4", "5") and 440 not in fields:
            require(fields, (440,), " is needed when CustomerOrFirm(204) is 4 or 5")
    elif 9370 not in fields and not (fields.get(59) == "2" and fields[204] == "5" and 9373 not in fields):
        raise BusinessRefusal(
            reasons.UNSUPPORTED_MESSAGE.because(
                "orders are for order sessions; this one's role is quote, so it may send only "
                "an Opening Sweep (59=2, 204=5) or an auction response (9370)"
            )
        )


def require_conditional(fields: dict[int, str], basic: bool = False) -> None:
    kind = fields[40]
    if 44 not in fields and kind in ("2", "4"):
        require(fields, (44,), f" is needed when OrdType(40) is {kind}")
    if kind in ("3", "4") and 555 not in fields:
        require(fields, (99,), f" is needed when OrdType(40) is {kind}")
    if fields.get(59) == "6":
        require(fields, (432,), " is needed when TimeInForce(59) is 6")
    if not (basic or AUCTION_TAGS.isdisjoint(fields)):
        auction_terms.require_auction_fields(fields)


def check_client_id(client_id: str) -> None:
    if len(client_id) > CLIENT_ID_CHARS:
        detail = f"it has {len(client_id)} characters; the limit is {CLIENT_ID_CHARS}"
        raise RequestRefusal(reasons.INVALID_CLIENT_ID.because(detail))


def use_client_id(port: Port, client_id: str, underlying: str) -> None:
    check_client_id(client_id)
    if port.client_ids.has(client_id):
        detail = f"ClOrdID(11) {client_id!r} was used earlier today, so MRX sends no reply; use a new one"
        raise Ignored(reasons.REPEATED_ID.because(detail))
    port.client_ids.put(client_id, underlying)


def underlying_of_original(port: Port, fields: dict[int, str]) -> str:
    known = port.client_ids.get(fields[41])
    underlying = known if isinstance(known, str) else ""
    use_client_id(port, fields[11], underlying)
    if not underlying:
        detail = f"{port.comp_id} has no open order with ClOrdID {fields[41][:40]!r}"
        raise RequestRefusal(reasons.TARGET_NOT_FOUND.because(detail))
    return underlying


def read_terms(
    port: Port,
    firm: str,
    series: str,
    fields: dict[int, str],
    auction: AuctionTerms | None,
    is_new: bool = True,
    basic: bool = False,
) -> Terms:
    """`basic` says that the message has none of the tags that `_with_the_rest` reads."""
    if not (basic or _RARE_TAGS.isdisjoint(fields)):
        _check_rare_fields(fields, auction)
    terms = Terms(
        port.comp_id,
        firm,
        fields[11],
        series,
        values.SIDES[fields[54]],
        _size(fields, 38, reasons.INVALID_SIZE),
        _price(fields, 44, reasons.INVALID_PRICE) if 44 in fields else None,
        values.CAPACITIES[fields[204]],
        values.ORDER_TYPES[fields[40]],
        values.TIMES_IN_FORCE[fields.get(59, "0")],
        fields[77] == "O",
    )
    if basic and not port.has_standing_terms and port.role == "order" and fields[204] != "5":
        return terms
    return _with_the_rest(terms, port, fields, auction, is_new)


def _with_the_rest(
    terms: Terms, port: Port, fields: dict[int, str], auction: AuctionTerms | None, is_new: bool
) -> Terms:
    get = fields.get
    instruction = get(18)
    is_reserve = 111 in fields
    options = port.options
    return changed(
        terms,
        all_or_none=instruction == "G",
        intermarket_sweep=instruction == "f",
        routing=values.ROUTINGS[get(847, "DNR")] if is_new else "dnr",
        stop_price=_price(fields, 99, reasons.INVALID_STOP_PRICE) if 99 in fields else None,
        expire_date=values.to_date(fields[432]) if 432 in fields else None,
        preferred=get(79, ""),
        display_size=_size(fields, 111, reasons.INVALID_RESERVE) if is_reserve else None,
        display_range=_size(fields, 8020, reasons.INVALID_RESERVE) if 8020 in fields else None,
        refresh_immediately=is_reserve and get(1083) == "1",
        badge=_badge(port, terms.firm, fields) if fields[204] == "5" or options.role == "quote" else "",
        opening_sweep=options.role == "quote" and get(59) == "2",
        auction=auction,
        cancel_on_lock=options.cancel_on_lock,
        cancel_on_take=options.cancel_on_take,
        atr_opt_out=options.atr_opt_out,
        account=get(1, ""),
        text=get(58, ""),
        give_up=get(76, options.give_up if is_new else ""),
        cmta=get(439, options.cmta),
        sub_account=get(440, ""),
    )


def _badge(port: Port, firm: str, fields: dict[int, str]) -> str:
    """On an order session, it is the badge named in 440, or else the firm's first."""
    if port.options.role == "quote":
        return port.badge(fields)
    badges = port.options.badges[firm]
    return fields[440] if fields.get(440) in badges else badges[0] if badges else ""


def text_problem(fields: dict[int, str], tag: int) -> str:
    pattern, expected, _ = _TEXT_FIELDS[tag]
    if tag not in fields or pattern.fullmatch(fields[tag]):
        return ""
    return f"{FIELDS[tag]} is {fields[tag][:40]!r}; it must be {expected}"


def _check_rare_fields(fields: dict[int, str], auction: AuctionTerms | None) -> None:
    for tag, (_, _, reason) in _TEXT_FIELDS.items():
        if problem := text_problem(fields, tag):
            raise RequestRefusal(reason.because(problem))
    for tag in sorted(_UNSUPPORTED_TAGS.intersection(fields)):
        raise RequestRefusal(
            reasons.UNSUPPORTED.because(f"{FIELDS[tag]} belongs to Request for PRISM, which MRX lacks")
        )
    if fields.get(9380, "R") != "R":
        raise RequestRefusal(reasons.UNSUPPORTED.because("extended trading hours, SessionEligibility(9380)"))
    if not (set(fields.get(9203, "")).isdisjoint("IPQH") or (auction and auction.hidden)):
        raise RequestRefusal(reasons.INVALID_FIELD.because("only a block order can hide its terms with 9203"))


def _size(fields: dict[int, str], tag: int, reason: Reason) -> int:
    size = to_size(fields[tag])
    if size == UNUSABLE:
        raise RequestRefusal(
            reason.because(f"{FIELDS[tag]} is {fields[tag]}; it must be a whole number from 1")
        )
    return size


def _price(fields: dict[int, str], tag: int, reason: Reason) -> int:
    text = fields[tag]
    price = to_price(text)
    if len(text) > PRICE_CHARS or price == UNUSABLE:
        detail = f"{FIELDS[tag]} is {text}; it may have {PRICE_CHARS} characters and eight decimals at most"
        raise RequestRefusal(reason.because(detail))
    return price
