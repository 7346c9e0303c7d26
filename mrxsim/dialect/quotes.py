"""Quote, MassQuote and QuoteCancel to commands, and their acknowledgement. These are simulator extensions."""

from mrxsim import limits
from mrxsim.dialect.catalog import SERIES_TAGS, Catalog
from mrxsim.dialect.port import Port
from mrxsim.dialect.refusals import Ignored, RequestRefusal
from mrxsim.dialect.validation import Section, require
from mrxsim.dialect.values import SIDE_CODES, to_price, to_size
from mrxsim.exchange import reasons
from mrxsim.exchange.commands import CancelQuotes, EnterQuotes, QuoteEntry
from mrxsim.exchange.events import QuoteRemoved, QuotesAnswered, QuotesPurged
from mrxsim.exchange.reasons import REASONS, Why

QUOTE_ID_CHARS = 64


def quote(port: Port, catalog: Catalog, body: Section) -> EnterQuotes:
    entry = _entry(catalog, body.fields, "", "")
    if not entry.series:
        raise RequestRefusal(catalog.why_unknown(body.fields))
    return _enter(port, body.fields, [entry])


def mass_quote(port: Port, catalog: Catalog, body: Section) -> EnterQuotes:
    entries = [
        _entry(catalog, entry.fields, quote_set.fields[302], quote_set.fields[311])
        for quote_set in body.groups[296]
        for entry in quote_set.groups[295]
    ]
    if not 0 < len(entries) <= limits.MASS_QUOTE_ENTRIES:
        detail = f"a MassQuote holds 1 to {limits.MASS_QUOTE_ENTRIES} entries, not {len(entries)}"
        raise RequestRefusal(reasons.OVER_LIMIT.because(detail))
    return _enter(port, body.fields, entries)


def quote_cancel(port: Port, catalog: Catalog, body: Section) -> CancelQuotes:
    kind = body.fields[298]
    entries = body.groups.get(295, []) if kind != "4" else []
    if kind != "4" and not entries:
        require({}, (295,), f" needs an entry when QuoteCancelType(298) is {kind}")
    targets = []
    for entry in entries:
        if kind == "1":
            require(entry.fields, SERIES_TAGS, " is needed when QuoteCancelType(298) is 1")
        series = catalog.find(entry.fields) if kind == "1" else None
        if entry.fields[55] not in catalog.listings or (kind == "1" and series is None):
            raise RequestRefusal(catalog.why_unknown(entry.fields))
        targets.append((entry.fields[55], "" if series is None else series.id))
    badge = port.badge(body.fields)
    underlying = _only({symbol for symbol, _ in targets})
    quote_id = _use_quote_id(port, body.fields)
    return CancelQuotes(underlying, port.comp_id, port.options.firm, badge, quote_id, tuple(targets))


def acknowledge(port: Port, answer: QuotesAnswered) -> None:
    request = answer.request
    if isinstance(request, EnterQuotes):
        port.quoted_badges[request.badge] = None
    if not answer.refused:
        port.session.send("b", f"117={request.quote_id}\x01297=0\x01")
        return
    first = answer.refused[0][1]
    if not isinstance(request, EnterQuotes) or not request.entries[0].entry_id:
        refuse(port, request.quote_id, first)
        return
    sets: dict[str, list[str]] = {}
    details = []
    for position, why in answer.refused:
        entry = request.entries[position]
        code = REASONS[why.code].quote_code
        sets.setdefault(entry.set_id, []).append(
            f"299={entry.entry_id}\x01" + (f"368={code}\x01" if code else "")
        )
        details.append(f"entry {entry.entry_id[:QUOTE_ID_CHARS]!r}: {reasons.explain(why)}")
    if len(answer.refused) == len(request.entries):
        body = _rejection(request.quote_id, first)
    else:
        body = f"117={request.quote_id}\x01297=0\x0158={REASONS[first.code].text}\x01"
    body += f"296={len(sets)}\x01"
    body += "".join(f"302={name}\x01295={len(rows)}\x01{''.join(rows)}" for name, rows in sets.items())
    port.refuse("b", body, Why(first.code, "; ".join(details)))


def refuse(port: Port, quote_id: str, why: Why) -> None:
    port.refuse("b", _rejection(quote_id, why), why)


def notify_removed(port: Port, catalog: Catalog, event: QuoteRemoved) -> None:
    terms = event.terms
    body = f"117={terms.client_id}\x01297=1\x01{catalog.fields(terms.series)}54={SIDE_CODES[terms.side]}\x01"
    _notify(port, terms.badge, body, event.why)


def notify_purged(port: Port, event: QuotesPurged) -> None:
    _notify(port, event.badge, f"297=3\x0155={event.underlying}\x01", event.why)


def _notify(port: Port, badge: str, body: str, why: Why) -> None:
    """TargetSubID(57) names the badge where SenderSubID(50) would have to."""
    header = "" if badge == port.badge({}) else f"57={badge}\x01"
    port.session.send("b", f"{header}{body}58={REASONS[why.code].text}\x01", why.code, why.detail)


def _rejection(quote_id: str, why: Why) -> str:
    reason = REASONS[why.code]
    code = f"300={reason.quote_code}\x01" if reason.quote_code else ""
    return f"117={quote_id}\x01297=5\x01{code}58={reason.text}\x01"


def _entry(catalog: Catalog, fields: dict[int, str], set_id: str, set_symbol: str) -> QuoteEntry:
    bid_size, ask_size = to_size(fields.get(134, "0")), to_size(fields.get(135, "0"))
    for price_tag, size_tag, size in ((132, 134, bid_size), (133, 135, ask_size)):
        if size_tag not in fields and price_tag in fields:
            require(fields, (size_tag,), f" is needed with tag {price_tag}")
        if size and price_tag not in fields:
            require(fields, (price_tag,), f" is needed with tag {size_tag}")
    series = catalog.find(fields)
    misplaced = series is not None and bool(set_symbol) and set_symbol != series.underlying
    return QuoteEntry(
        "" if series is None else series.underlying,
        "" if series is None or misplaced else series.id,
        to_price(fields.get(132, "0")),
        bid_size,
        to_price(fields.get(133, "0")),
        ask_size,
        set_id,
        fields[299] if set_id else "",
    )


def _enter(port: Port, fields: dict[int, str], entries: list[QuoteEntry]) -> EnterQuotes:
    badge = port.badge(fields)
    underlying = _only({entry.underlying for entry in entries})
    quote_id = _use_quote_id(port, fields)
    options = port.options
    return EnterQuotes(
        underlying,
        port.comp_id,
        options.firm,
        badge,
        quote_id,
        tuple(entries),
        reentry=fields.get(20001) == "Y",
        post_only=options.post_only,
        cancel_on_lock=options.cancel_on_lock,
        cancel_on_take=options.cancel_on_take,
        atr_opt_out=options.atr_opt_out,
    )


def _only(symbols: set[str]) -> str:
    return symbols.pop() if len(symbols) == 1 else ""


def _use_quote_id(port: Port, fields: dict[int, str]) -> str:
    """A QuoteID may be used again, except under PossResend, which asks us to check."""
    quote_id = fields[117]
    if len(quote_id) > QUOTE_ID_CHARS:
        raise RequestRefusal(reasons.OVER_LIMIT.because(f"QuoteID(117) may have {QUOTE_ID_CHARS} characters"))
    if fields.get(97) == "Y" and quote_id in port.quote_ids:
        raise Ignored(reasons.REPEATED_ID.because(f"QuoteID(117) {quote_id!r} came again with PossResend"))
    port.remember_quote(quote_id)
    return quote_id
