"""The manual names only tests and pages that exist."""

import re
from functools import cache
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
RULE_PAGES = sorted((ROOT / "docs" / "rules").glob("*.md"))
STANDINGS = ("filing", "other source", "unverified", "our choice")


def each(pages):
    return pytest.mark.parametrize("page", pages, ids=lambda page: page.relative_to(ROOT).as_posix())


def prose(page):
    return re.sub(r"(?ms)^ *```.*?^ *```", "", page.read_text(encoding="utf-8"))


@cache
def defined_in(path):
    files = path.rglob("*.py") if path.is_dir() else [path]
    return {
        name for file in files for name in re.findall(r"def (test_\w+)", file.read_text(encoding="utf-8"))
    }


def anchors(page):
    headings = re.findall(r"(?m)^#+ (.*)", prose(page))
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


@each(PAGES)
def test_every_test_that_a_page_names_exists(page):
    text = prose(page)
    missing = [path for path in re.findall(r"`(tests/[\w/.]*)[`:]", text) if not (ROOT / path).exists()]
    assert missing == []
    for path, name in re.findall(r"`(?:(tests/[\w/.]+)::|::)?(test_\w+)`", text):
        if name not in defined_in(ROOT / (path or "tests")):
            missing.append(name)
    assert missing == []


@each(PAGES)
def test_every_relative_link_resolves(page):
    broken = []
    for link in re.findall(r"\]\((?![a-z]+:)([^)\s]+)\)", re.sub(r"`[^`\n]*`", "", prose(page))):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        if not target.exists() or (anchor and target.suffix == ".md" and anchor not in anchors(target)):
            broken.append(link)
    assert broken == []


@each(RULE_PAGES)
def test_every_rule_has_a_standing_and_a_test(page):
    """Of the tables that have a Standing and a Test column."""
    incomplete = []
    for table in re.findall(r"(?m)(?:^\|.*\n)+", prose(page)):
        header, _, *rows = ([cell.strip() for cell in line.split("|")] for line in table.splitlines())
        if "Standing" in header and "Test" in header:
            for row in rows:
                cells = dict(zip(header, row, strict=True))
                if not cells["Standing"].lower().startswith(STANDINGS) or "test_" not in cells["Test"]:
                    incomplete.append(row)
    assert incomplete == []


def test_the_rules_index_links_to_every_page_of_rules():
    index = prose(ROOT / "docs" / "rules.md")
    assert [page.name for page in RULE_PAGES if f"(rules/{page.name})" not in index] == []
