"""The encoding of a file that a user brings. Notepad and PowerShell write UTF-16."""

import codecs
from typing import Final

# UTF-32's little-endian mark starts with UTF-16's, so it comes first.
_MARKS: Final = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# With no mark, the zero bytes of the first ASCII characters give it away.
_ZEROS: Final = {"x0x0": "utf-16-le", "0x0x": "utf-16-be", "x000": "utf-32-le", "000x": "utf-32-be"}


def wide_encoding(start: bytes) -> str | None:
    """The UTF-16 or UTF-32 codec that a file's first four bytes call for, if any."""
    for mark, codec in _MARKS:
        if start.startswith(mark):
            return codec
    return _ZEROS.get("".join("x" if byte else "0" for byte in start[:4]))
