"""Write the tables of docs/dialect.md from the declaration in mrxsim/dialect."""

import sys
from collections.abc import Iterator
from pathlib import Path
from typing import get_args

ROOT = Path(__file__).resolve().parent.parent
sys.path.insert(0, str(ROOT))

from mrxsim.dialect.fields import FIELDS  # noqa: E402
from mrxsim.dialect.messages import HEADER, MESSAGES, TRAILER, Member, MessageSpec, Role  # noqa: E402

PAGE = ROOT / "docs" / "dialect.md"
MARKER = "<!-- From here on, scripts/write_dialect_tables.py writes the page. -->\n"


def with_tables(page: str) -> str:
    return page[: page.index(MARKER)] + MARKER + "".join(f"{line}\n" for line in _tables())


def _tables() -> Iterator[str]:
    yield from (
        "",
        "## Messages",
        "",
        "| Type | Message | Sent by | Received by | Format |",
        "|---|---|---|---|---|",
    )
    for spec in MESSAGES.values():
        link = f"[{spec.name}](#{spec.name.lower()}-{spec.type.lower()})"
        origin = "Extension" if _is_extension(spec) else "MRX"
        yield f"| `{spec.type}` | {link} | {_roles(spec.senders)} | {_roles(spec.receivers)} | {origin} |"
    yield ""
    yield "Each → marks one level of repeating group. A group's first field starts each of its entries."
    yield from _table("Header and trailer", (*HEADER, *TRAILER))
    for spec in MESSAGES.values():
        yield from _table(f"{spec.name} ({spec.type})", spec.members, _is_extension(spec))


def _is_extension(spec: MessageSpec) -> bool:
    return {"order", "drop"}.isdisjoint((*spec.senders, *spec.receivers))


def _roles(roles: tuple[str, ...]) -> str:
    return "all" if set(roles) == set(get_args(Role)) else ", ".join(roles)


def _table(title: str, members: tuple[Member, ...], is_extension: bool = False) -> Iterator[str]:
    yield from ("", f"### {title}", "")
    if is_extension:
        yield from ("A simulator extension.", "")
    yield from ("| Tag | Field | Required | Type or values |", "|---|---|---|---|")
    yield from _rows(members, 0)


def _rows(members: tuple[Member, ...], depth: int) -> Iterator[str]:
    for member in members:
        field = FIELDS[member.tag]
        values = ", ".join(
            f"`{code}` {name.lower().replace('_', ' ')}" for code, name in field.values.items()
        )
        required = "yes" if member.required else ""
        yield f"| {'→ ' * depth}{field.tag} | {field.name} | {required} | {values or field.type.lower()} |"
        yield from _rows(member.group, depth + 1)


if __name__ == "__main__":
    PAGE.write_text(with_tables(PAGE.read_text(encoding="utf-8")), encoding="utf-8")
