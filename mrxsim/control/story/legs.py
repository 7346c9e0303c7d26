"""A complex order's reports come leg by leg. Its story tells each step once, and each leg's trades."""

from typing import Final

from mrxsim.control.story.lines import Line, Thread
from mrxsim.dialect.values import to_size
from mrxsim.fix.outbox import RECEIVED, SENT

MULTILEG: Final = ("AB", "AC", "As")
_LEG_TAGS: Final = (654, 600, 608, 611, 612, 623, 624)


def legs_of(line: Line) -> list[dict[int, str]]:
    """Of a request, which may be malformed."""
    legs: list[dict[int, str]] = []
    for tag, value in zip(line.message.shape.tags, line.message.values, strict=True):
        if tag in _LEG_TAGS:
            if not legs or tag in legs[-1]:
                legs.append({})
            legs[-1][tag] = value
    return legs


def once_for_all_legs(thread: Thread) -> Thread:
    """The first leg's report stands for the order, with its sizes in units of the strategy."""
    ratios: dict[str, dict[str, int]] = {}  # by ClOrdID and LegRefID
    first: dict[tuple[str, str], str] = {}  # by ClOrdID and ExecType: the LegRefID that is told
    last = ("", "")
    for line, words in thread:
        fields = line.fields
        if line.kind == RECEIVED and line.type in MULTILEG and not line.code:
            asked = {leg.get(654, ""): to_size(leg.get(623, "0")) for leg in legs_of(line)}
            ratios[fields.get(11, "")] = asked
        if line.kind != SENT or line.type != "8" or 654 not in fields:
            last = ("", "")
        elif 19 in fields or fields[150] in ("1", "2"):
            reason = (line.code, line.detail)
            if reason == last and 19 not in fields:
                line.code = ""
            last = reason
        else:
            step, ref = (fields[11], fields[150]), fields[654]
            if (step in first and fields[150] == "8") or first.setdefault(step, ref) != ref:
                continue
            # A cancel, and a replace that is still pending, report the original's legs.
            owner = fields[41] if fields[150] in ("4", "6", "E") else fields[11]
            ratio = max(1, ratios.get(owner, {}).get(ref, 1))
            line.fields = fields | {tag: str(to_size(fields[tag]) // ratio) for tag in (14, 38, 151)}
        yield line, words
