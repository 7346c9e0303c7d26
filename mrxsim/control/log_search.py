"""Searching a session's log, without decoding what does not match."""

import re
from typing import Final

from mrxsim.dialect.messages import MESSAGES
from mrxsim.exchange.reasons import REASONS
from mrxsim.fix.outbox import NOTE, Entry

_FIELD: Final = re.compile(r"[0-9]+=")
_TYPE: Final = re.compile(rb"\x0135=([^\x01]*)")
_NAMES: Final = {kind.encode(): message.name.lower() for kind, message in MESSAGES.items()}


class Search:
    """Every word must match. `11=A` is that whole field, `11=` is any such field, and the rest is text."""

    def __init__(self, text: str, heartbeats: bool) -> None:
        self._heartbeats = heartbeats
        words = text.replace("|", " ").split()
        self._fields = [
            _spellings(f"\x01{word}" if word.endswith("=") else f"\x01{word}\x01")
            for word in words
            if _FIELD.match(word)
        ]
        self._words = [
            (word.lower(), [spelling.lower() for spelling in _spellings(word)])
            for word in words
            if not _FIELD.match(word)
        ]

    def matches(self, entry: Entry) -> bool:
        kind, _, _, _, raw, code, detail = entry
        found = None if kind == NOTE else _TYPE.search(raw)
        msg_type = found[1] if found else b""
        if not self._heartbeats and msg_type in (b"0", b"1") and not code:
            return False
        delimited = b"\x01" + raw
        if not all(any(spelling in delimited for spelling in field) for field in self._fields):
            return False
        if not self._words:
            return True
        told = f"{_NAMES.get(msg_type, '')} {code} {REASONS[code].title if code else ''} {detail}".lower()
        lowered = raw.lower()
        return all(word in told or any(one in lowered for one in bytes_) for word, bytes_ in self._words)


def _spellings(word: str) -> list[bytes]:
    """The log shows a value as UTF-8 if it is that, and otherwise as Latin-1."""
    latin = [word.encode("latin-1")] if not word.isascii() and max(word) <= "\xff" else []
    return [word.encode(errors="replace"), *latin]
