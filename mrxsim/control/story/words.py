"""Each line as a sentence. A request may be faulty in any way, so nothing of it is taken for granted."""

import re
from typing import Final

from mrxsim.control.story.legs import MULTILEG, legs_of
from mrxsim.control.story.lines import Line
from mrxsim.dialect.auction_terms import hidden_terms
from mrxsim.dialect.fields import FIELDS
from mrxsim.dialect.messages import MESSAGES
from mrxsim.dialect.values import UNUSABLE, to_price
from mrxsim.exchange import reasons
from mrxsim.exchange.complex.legs import MOST_LEGS
from mrxsim.exchange.prices import dollars
from mrxsim.fix.outbox import NOTE, RECEIVED
from mrxsim.store.reader import StoreReader

Fields = dict[int, str]

_FILL_ID: Final = re.compile(r"T([0-9]+)([BS])")
_DATE: Final = re.compile(r"([0-9]{4})([0-9]{2})([0-9]{2})")
_MECHANISMS: Final = {
    "B": "Block auction",
    "F": "Facilitation",
    "S": "Solicitation",
    "P": "PIM",
    "C": "Customer Cross",
    "Q": "QCC",
    "E": "exposure auction",
}
_INSTRUCTIONS: Final = {
    59: "{}",
    432: "until {}",
    18: "{}",
    847: "{}",
    111: "showing {}",
    79: "preferring {}",
}


def sentence(reader: StoreReader, line: Line) -> str:
    fields = line.fields
    if line.code == reasons.GARBLED.code:
        return "Could not be read"
    if line.code == reasons.COMPLEX_EXECUTION.code:
        return "Those legs were one execution"
    if line.kind == NOTE:
        where = f"in {series_words(fields)}" if 55 in fields else "on the exchange"
        return f"Changed {where}, with no report"
    if line.kind == RECEIVED:
        return _request(line) + ("; ignored, with no reply" if line.code else "")
    if line.type == "8":
        return _correction(line) if 19 in fields else _report(reader, fields)
    if line.type == "P":
        return f"The allocation was {'accepted' if fields[87] == '0' else 'refused'}{_text(fields)}"
    if line.type == "b":
        return _acknowledgement(line)
    if line.type == "9":
        return f"The {'cancel' if fields[434] == '1' else 'replace'} was refused{_text(fields)}"
    if line.type in ("3", "j"):
        return f"Refused with a {_name(line.type)} (35={line.type})"
    return f"Answered with {_name(line.type)}"


def series_words(fields: Fields) -> str:
    """The same for every spelling of a strike."""
    if fields.get(167) == "CS" and 201 not in fields:
        return f"{fields.get(55, '?')} stock"
    strike = fields.get(202, "?")
    if to_price(strike) != UNUSABLE:
        strike = dollars(to_price(strike), 0)
    expiry = _DATE.sub(r"\1-\2-\3", fields.get(541, "?"))
    return f"{fields.get(55, '?')} {expiry} {strike} {_meaning(fields, 201)}"


def _request(line: Line) -> str:
    fields = line.fields
    if line.type in MULTILEG:
        return _multileg_request(line)
    if line.type == "s":
        cross = f"{_mechanism(fields)} {fields.get(548, '?')}"
        return f"Asked, as the {line.role or '?'} side of {cross}, to {_order(fields)}{_contra_terms(fields)}"
    if line.type == "D" and 9370 in fields:
        return f"Responded to {_mechanism(fields)} {fields[9370]}: {_order(fields)}"
    if line.type == "D" and fields.get(9373) == "B":
        return f"Asked, as a Block Order, to {_order(fields)}{_hiding(fields)}"
    if line.type == "D":
        return f"Asked to {_order(fields)}"
    if line.type == "G":
        return f"Asked to replace {fields.get(41, '?')} with: {_order(fields)}"
    if line.type == "F":
        return f"Asked to cancel {fields.get(41, '?')}"
    if line.type == "J":
        fills, splits = (", ".join(_all(line, tag)) or "?" for tag in (17, 80))
        return f"Asked to allocate {fields.get(53, '?')} of fill {fills} as {splits}"
    if line.type == "S":
        sides = [
            f"{name} {fields[size]} at {fields.get(price, '?')}"
            if fields.get(size, "0") != "0"
            else f"no {name}"
            for name, price, size in (("bid", 132, 134), ("offer", 133, 135))
        ]
        return f"Quoted {series_words(fields)}: {', '.join(sides)}{_reentry(fields)}"
    if line.type == "i":
        return f"Sent a MassQuote for {line.message.shape.tags.count(299)} series{_reentry(fields)}"
    return f"Sent {_name(line.type)}"


def _multileg_request(line: Line) -> str:
    fields = line.fields
    legs = ", ".join(map(_leg, legs_of(line)[:MOST_LEGS]))
    order = f"trade {fields.get(38, '?')} of [{legs}] {_terms(fields)}"
    if line.type == "As":
        cross = f"complex {_mechanism(fields)} {fields.get(548, '?')}"
        whose = "to" if line.role == "agency" else "to take the other side of an order to"
        return f"Asked, as the {line.role or '?'} side of {cross}, {whose} {order}{_contra_terms(fields)}"
    if line.type == "AC":
        return f"Asked to replace {fields.get(41, '?')} with: {order}"
    if 9370 in fields:
        return f"Responded to {_mechanism(fields)} {fields[9370]}: {order}"
    return f"Asked to {order}{', with exposure' if fields.get(9202) == 'A' else ''}"


def _leg(leg: Fields) -> str:
    kind = leg.get(608, "?")
    fields = {55: leg.get(600, "?"), 541: leg.get(611, "?"), 202: leg.get(612, "?")}
    fields |= {167: "CS"} if kind == "ES" else {201: {"OC": "1", "OP": "0"}.get(kind, "?")}
    return f"{_meaning(leg, 624)} {leg.get(623, '?')} {series_words(fields)}"


def _order(fields: Fields) -> str:
    return f"{_meaning(fields, 54)} {fields.get(38, '?')} {series_words(fields)} {_terms(fields)}"


def _terms(fields: Fields) -> str:
    price = (
        f"at {fields[44]}" if 44 in fields else "at the market" if fields.get(40) in ("1", "3") else "at ?"
    )
    terms = [f"stop {fields[99]}"] if 99 in fields else []
    terms += [form.format(_meaning(fields, tag)) for tag, form in _INSTRUCTIONS.items() if tag in fields]
    terms.append(f"capacity {_meaning(fields, 204)}")
    return f"{price} ({', '.join(terms)})"


def _mechanism(fields: Fields) -> str:
    return _MECHANISMS.get(fields.get(9373, ""), "auction")


def _contra_terms(fields: Fields) -> str:
    share = f"; the contra asks for {fields[9204]}%" if 9204 in fields else ""
    limit = f"to {fields[9044]}" if 9044 in fields else "at any price"
    return share + (f"; the contra auto-matches {limit}" if 9043 in fields else "")


def _hiding(fields: Fields) -> str:
    hidden = hidden_terms(fields)
    return f", hiding its {' and '.join(hidden)}" if hidden else ""


def _report(reader: StoreReader, fields: Fields) -> str:
    kind = fields[150]
    figures = f"{fields[14]} filled, {fields[151]} open"
    if kind == "0":
        where = f", in {_mechanism(fields)} {fields[9370]}" if 9370 in fields else ""
        return f"Accepted as order {fields[37]}{where}"
    if kind == "8":
        return f"Rejected{_text(fields)}"
    if kind == "4":
        return f"Cancelled with {fields[14]} of {fields[38]} filled"
    if kind in ("1", "2"):
        what = f" {series_words(fields)}" if 117 in fields or 654 in fields else ""
        verb = "Bought" if fields[54] == "1" else "Sold"
        return f"{verb} {fields[32]}{what} at {fields[31]} {_where(reader, fields)}; {figures}"
    return f"{_meaning(fields, 150).capitalize()}; {figures}"


def _correction(line: Line) -> str:
    fields = line.fields
    series = f" {series_words(fields)}" if 117 in fields or 654 in fields else ""
    what = f"{fields[32]}{series} at {fields[31]}"
    if fields[20] == "1":
        return f"Fill {fields[19]} was busted: {'a buy' if fields[54] == '1' else 'a sale'} of {what}"
    if line.code != reasons.ALLOCATED.code:
        return f"Fill {fields[19]} was corrected to {what}, as fill {fields[17]}"
    account = f", account {fields[1]}" if 1 in fields else ""
    return f"Fill {fields[19]} was allocated: {what} to {fields[76]}{account}, as fill {fields[17]}"


def _all(line: Line, wanted: int) -> list[str]:
    pairs = zip(line.message.shape.tags, line.message.values, strict=True)
    return [value for tag, value in pairs if tag == wanted]


def _where(reader: StoreReader, fields: Fields) -> str:
    found = _FILL_ID.fullmatch(fields[17])
    if found is None:
        return f"on exchange {fields[30]} ({FIELDS[30].values[fields[30]]})" if 30 in fields else "here"
    trade = next(reader.trades(int(found[1]) - 1)).trade
    ours, theirs = (trade.buy, trade.sell) if found[2] == "B" else (trade.sell, trade.buy)
    contra = "/".join(filter(None, (theirs.terms.firm, theirs.terms.badge or theirs.terms.session)))
    return f"{'from' if found[2] == 'B' else 'to'} {contra} (trade {trade.id}, {ours.liquidity})"


def _acknowledgement(line: Line) -> str:
    fields = line.fields
    if fields[297] == "0":
        refused = line.message.shape.tags.count(299)
        return f"Accepted, except in {refused} series" if refused else "Accepted"
    if fields[297] == "1":
        return f"Removed from {series_words(fields)}"
    if fields[297] == "3":
        return f"Purged, with the badge's other quotes in {fields[55]}"
    return f"Rejected{_text(fields)}"


def _meaning(fields: Fields, tag: int) -> str:
    value = fields.get(tag, "?")
    name = FIELDS[tag].values.get(value)
    return value if name is None else name.lower().replace("_", " ")


def _name(msg_type: str) -> str:
    return MESSAGES[msg_type].name if msg_type in MESSAGES else f"a message of type {msg_type}"


def _text(fields: Fields) -> str:
    return f' as "{fields[58]}"' if 58 in fields else ""


def _reentry(fields: Fields) -> str:
    return ", with the re-entry indicator" if fields.get(20001) == "Y" else ""
