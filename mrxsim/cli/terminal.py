"""Other people's text, made safe to show on a terminal."""

from collections.abc import Iterable, Sequence


def printable(text: str) -> str:
    """Control characters, line breaks and direction marks are shown as escapes, not obeyed."""
    if text.isprintable():
        return text
    return "".join(char if char.isprintable() else ascii(char)[1:-1] for char in text)


def table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> list[str]:
    """One line a row, never wrapped or cut, so that grep and awk can read it too."""
    cells = [["-" if cell is None else printable(str(cell)) for cell in row] for row in (headings, *rows)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return ["  ".join(map(str.ljust, row, [*widths[:-1], 0])).rstrip() for row in cells]


def counted(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"
