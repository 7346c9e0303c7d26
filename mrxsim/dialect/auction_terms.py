"""The fields that give an order its part in an auction, read and written."""

from typing import Final, Literal

from mrxsim.dialect.fields import FIELDS
from mrxsim.dialect.refusals import RequestRefusal
from mrxsim.dialect.validation import require
from mrxsim.dialect.values import MECHANISM_CODES, MECHANISMS, price_text, to_price
from mrxsim.exchange import reasons
from mrxsim.exchange.commands import AuctionTerms, HiddenTerm, Mechanism

AUCTION_TAGS: Final = frozenset((9043, 9044, 9204, 9370, 9373))
_HIDING: Final[dict[HiddenTerm, str]] = {"side": "I", "price": "P", "size": "Q"}


def require_auction_fields(fields: dict[int, str]) -> None:
    if 9370 in fields:
        require(fields, (9373,), " is needed with AuctionID(9370)")
    if 9044 in fields:
        require(fields, (9043,), " is needed with AutoMatchPrice(9044)")
    if fields.get(9043) == "2":
        require(fields, (9044,), " is needed when AutoMatch(9043) is 2")


def of_order(fields: dict[int, str]) -> AuctionTerms:
    """For a NewOrderSingle with any of the auction tags: a response, or a Block Order."""
    for tag in (9043, 9044, 9204):
        if tag in fields:
            raise _refusal(f"{FIELDS[tag]} is for the contra of a cross")
    if 9370 in fields:
        return of_response(fields, "BFSP")
    mechanism = _mechanism(fields, "B", "an order without AuctionID(9370)")
    return AuctionTerms(mechanism, "agency", hidden=hidden_terms(fields))


def hidden_terms(fields: dict[int, str]) -> tuple[HiddenTerm, ...]:
    attribution = fields.get(9203, "")
    return tuple(term for term, code in _HIDING.items() if code in attribution or attribution == "H")


def of_response(fields: dict[int, str], mechanisms: str) -> AuctionTerms:
    return AuctionTerms(_mechanism(fields, mechanisms, "this response"), "response", int(fields[9370]))


def of_cross(fields: dict[int, str], role: Literal["agency", "contra"]) -> AuctionTerms:
    mechanism = _mechanism(fields, "PFSQC", "a cross")
    percent = int(fields.get(9204, "40"))
    return AuctionTerms(mechanism, role, 0, fields[548], 9043 in fields, _auto_match_price(fields), percent)


def of_replace(fields: dict[int, str]) -> AuctionTerms | None:
    """A replace states only auto-match. The rest comes from the order."""
    if 9043 not in fields:
        return None
    return AuctionTerms("pim", "contra", auto_match=True, auto_match_price=_auto_match_price(fields))


def auction_fields(terms: AuctionTerms) -> str:
    text = f"9373={MECHANISM_CODES[terms.mechanism]}\x01"
    if terms.id or terms.role == "response":
        text += f"9370={terms.id}\x01"
    if terms.cross_id:
        text += f"548={terms.cross_id}\x01"
    if terms.auto_match_price is not None:
        text += f"9043=2\x019044={price_text(terms.auto_match_price)}\x01"
    elif terms.auto_match:
        text += "9043=1\x01"
    return text


def _mechanism(fields: dict[int, str], allowed: str, what: str) -> Mechanism:
    code = fields[9373]
    if code == "X":
        raise RequestRefusal(reasons.UNSUPPORTED.because("Flex orders, AuctionType(9373)=X"))
    if code not in allowed:
        raise _refusal(f"AuctionType(9373) is {code}; on {what} it is {' or '.join(allowed)}")
    return MECHANISMS[code]


def _auto_match_price(fields: dict[int, str]) -> int | None:
    if 9044 not in fields:
        return None
    if fields[9043] == "1":
        raise _refusal("AutoMatch(9043)=1 matches any price, so it takes no AutoMatchPrice(9044)")
    return to_price(fields[9044])


def _refusal(problem: str) -> RequestRefusal:
    return RequestRefusal(reasons.INVALID_AUCTION_TERMS.because(problem))
