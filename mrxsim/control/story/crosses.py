"""A NewOrderCross, as one of its sides sees it."""

from typing import Final

from mrxsim.control.story.lines import Line

_SIDE_TAGS: Final = (11, 54, 77, 79, 204)


def keep_side(line: Line, ids: set[str]) -> None:
    """Leave in `line.fields` the side that has one of these ClOrdIDs. The cross may be malformed."""
    sides: list[dict[int, str]] = []
    for field in line.raw.decode("latin-1").split("\x01"):
        name, _, value = field.partition("=")
        for tag in _SIDE_TAGS:
            if name == str(tag):
                if not sides or tag in sides[-1]:
                    sides.append({})
                sides[-1][tag] = value
    for position, side in enumerate(sides):
        if side.get(11) in ids:
            line.fields = {tag: text for tag, text in line.fields.items() if tag not in _SIDE_TAGS} | side
            line.role = "contra" if position else "agency"
            return
