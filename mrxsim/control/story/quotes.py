"""The lines of one QuoteID. What ends a quote often does not name it, so its sides are tracked."""

from collections.abc import Iterable
from typing import NamedTuple

from mrxsim.control.story.lines import Line, Thread, marker
from mrxsim.control.story.words import series_words
from mrxsim.dialect.validation import validate
from mrxsim.dialect.values import to_price
from mrxsim.fix.outbox import RECEIVED, SENT
from mrxsim.store.reader import StoreReader


class _Side(NamedTuple):
    badge: str
    symbol: str
    series: str
    side: str


def follow_quote(reader: StoreReader, session: int, quote_id: str, usual_badge: str) -> Thread:
    first = next(reader.entries(session, containing=b"\x01" + marker(117, quote_id)), None)
    if first is None:
        return
    ids = {quote_id}
    live: set[_Side] = set()
    last = request = None
    for number, entry in reader.entries(session, first[0] - 1):
        line = Line(number, entry)
        ours = line.names((117,), ids) or line.rejects(last)
        if line.kind == RECEIVED:
            request = line
        if ours:
            last = line
            yield line, ""
        if line.kind != SENT or not (ours or live):
            continue
        fields = line.fields
        if line.type == "8" and ours and fields[151] == "0" and 19 not in fields:  # a bust ends no quote
            filled = (series_words(fields), fields[54])
            badges = {side.badge for side in live if side[2:] == filled}
            if len(badges) == 1:  # a fill does not name its badge
                live.remove(_Side(badges.pop(), fields[55], *filled))
        elif line.type != "b":
            continue
        elif fields[297] == "0" and request is not None:
            badge = request.fields.get(50, usual_badge)
            entries = _accepted_entries(request, line)
            ended = _covered(
                live, badge, entries, request.fields.get(298, "1") if request.type == "Z" else "1"
            )
            live -= ended
            if ended and not ours:
                yield request, _overtaken(request, ended)
            if ours and request.type != "Z":
                live.update(_sides(badge, entries))
        elif fields[297] in ("1", "3"):
            ended = _covered(live, fields.get(57, usual_badge), [fields], fields[297])
            live -= ended
            if ended and not ours:
                yield line, ""


def _accepted_entries(request: Line, answer: Line) -> list[dict[int, str]]:
    if request.type == "S":
        return [request.fields]
    body = validate(request.message, "quote")
    if request.type == "Z":
        return [entry.fields for entry in body.groups.get(295, [])]
    refused, set_id = set(), ""
    for tag, value in zip(answer.message.shape.tags, answer.message.values, strict=True):
        if tag == 302:
            set_id = value
        elif tag == 299:
            refused.add((set_id, value))
    return [
        entry.fields
        for quote_set in body.groups[296]
        for entry in quote_set.groups[295]
        if (quote_set.fields[302], entry.fields[299]) not in refused
    ]


def _covered(live: set[_Side], badge: str, entries: list[dict[int, str]], scope: str) -> set[_Side]:
    """`scope` is as in QuoteCancelType(298) and QuoteAckStatus(297): 1 series, 3 underlyings, 4 all."""
    named = {series_words(fields) if scope == "1" else fields[55] for fields in entries if scope != "4"}
    return {s for s in live if s.badge == badge and (scope == "4" or s.series in named or s.symbol in named)}


def _sides(badge: str, entries: list[dict[int, str]]) -> Iterable[_Side]:
    for fields in {series_words(fields): fields for fields in entries}.values():
        for side, price, size in (("1", 132, 134), ("2", 133, 135)):
            if to_price(fields.get(price, "0")) and to_price(fields.get(size, "0")):
                yield _Side(badge, fields[55], series_words(fields), side)


def _overtaken(request: Line, ended: set[_Side]) -> str:
    series = {side.series for side in ended}
    where = min(series) if len(series) == 1 else f"{len(series)} series"
    how = "Pulled by a QuoteCancel" if request.type == "Z" else "Replaced by a later quote"
    return f"{how} in {where}"
