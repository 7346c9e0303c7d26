"""A report as text, JSON, JUnit XML or one HTML file. A client's text stays text in each."""

import json
from collections.abc import Iterator
from html import escape
from itertools import groupby
from typing import Final, Literal
from xml.etree import ElementTree

from mrxsim.certify.catalog import SUITES
from mrxsim.certify.report import Evidence, Report, Result

Format = Literal["text", "json", "junit", "html"]
MEDIA_TYPES: Final = {"text": "text/plain", "junit": "application/xml", "html": "text/html"}
CONTENT_POLICY: Final = "default-src 'none'; style-src 'unsafe-inline'"
_ARROWS: Final = {"client": "client >", "venue": "venue  <", "note": "note    "}
_MODES: Final = {"guided": "a guided run", "observed": "the session's history"}
_STYLE: Final = """
body { font: 15px/1.5 system-ui,sans-serif; color: #1c2430; background: #fff; max-width: 62rem;
  margin: 2.5rem auto; padding: 0 1.2rem }
h1 { font-size: 1.7rem; margin: 0 }
h2 { font-size: 1.15rem; margin: 2.2rem 0 .5rem }
h3 { font-size: 1rem; margin: 0 }
p { margin: .3rem 0 }
small,.quiet,th { color: #566173 }
table { border-collapse: collapse; width: 100% }
th { font-size: .8rem; font-weight: 600 }
td,th { text-align: left; vertical-align: top; padding: .45rem .6rem; border-bottom: 1px solid #e1e5eb }
td:first-child { white-space: nowrap }
td:last-child { overflow-wrap: anywhere }
.n { text-align: right; width: 6rem }
.cases td:first-child { width: 5.5rem }
a { color: inherit }
.verdict,.habit { border-left: 6px solid; border-radius: 4px; padding: .8rem 1.1rem; margin: 1rem 0 }
.verdict b { font-size: 1.35rem; display: block }
.habit { background: #fff8e6; border-color: #c98a00 }
.tag { white-space: nowrap; border-radius: 3px; padding: .1rem .5rem; font-size: .8rem; font-weight: 600 }
.passed { background: #e5f4ea; color: #14612f }
.failed { background: #fdeaea; color: #a31515 }
.not-run { background: #eceff3; color: #475162 }
summary { cursor: pointer; color: #566173; font-size: .85rem }
pre { font: 12px/1.45 ui-monospace,monospace; background: #f5f7f9; padding: .6rem; margin: .3rem 0;
  white-space: pre-wrap; overflow-wrap: anywhere }
pre span { display: inline-block; padding: 0 0 .3rem 2em; text-indent: -2em; word-break: break-all }
@media print { body { margin: 0 }tr,.habit { break-inside: avoid }details:not([open]) { display: none } }
"""


def render(report: Report, kind: Format) -> str:
    if kind == "json":
        return json.dumps(report.model_dump(), indent=2) + "\n"  # as ASCII, so no control character is left
    if kind == "junit":
        return _junit(report)
    return "\n".join(_html(report) if kind == "html" else map(_plain, _text(report))) + "\n"


def _plain(text: str) -> str:
    """Whatever a terminal would obey or XML would refuse is shown as an escape."""
    return "".join(char if char.isprintable() else ascii(char)[1:-1] for char in text)


def _suites(report: Report) -> Iterator[tuple[str, list[Result]]]:
    ordered = sorted(report.cases, key=lambda case: report.suites.index(case.suite))
    return ((suite, list(cases)) for suite, cases in groupby(ordered, key=lambda case: case.suite))


def _lines(evidence: list[Evidence]) -> list[str]:
    return [
        _plain(f"{e.time[11:23]} {_ARROWS[e.source]} {e.message}{f' ({e.note})' if e.note else ''}")
        for e in evidence
    ]


def _proof(case: Result) -> list[str]:
    asked = [_plain(f"{a.question} Answered {a.given}; expected {a.expected}") for a in case.answers]
    return _lines(case.evidence) + asked


def _subject(report: Report) -> str:
    return (
        f"Session {report.session} of firm {report.firm} ({report.role}), judged from {_MODES[report.mode]}"
    )


def _text(report: Report) -> Iterator[str]:
    yield from (
        "Certification report",
        _subject(report),
        f"{report.time}, mrxsim {report.version}",
        report.notice,
    )
    for suite, cases in _suites(report):
        yield from ("", SUITES.get(suite, suite))
        for case in cases:
            yield f"  {case.status:8} {case.id}: {case.title}{'' if case.required else ' (not required)'}"
            if case.status != "passed":
                yield f"           {case.reason}"
            if case.status == "failed":
                yield from (f"             {line}" for line in _proof(case))
    yield from ("", "Habits that may hurt in production" + ("" if report.habits else ": none seen"))
    for habit in report.habits:
        yield from (f"  {habit.id}: {habit.title} ({habit.count} seen)", f"    {habit.advice}")
        yield from (f"      {line}" for line in _lines(habit.evidence))
    yield from ("", f"{'PASSED' if report.passed else 'NOT PASSED'}: {report.summary}")


def _junit(report: Report) -> str:
    """A required case that was not run is a failure, so that a CI page agrees with the exit code."""
    add = ElementTree.SubElement
    root = ElementTree.Element("testsuites", name=f"mrxsim certification of {report.session}")
    for suite, cases in _suites(report):
        element = add(root, "testsuite", name=suite, timestamp=report.time[:19])
        properties = add(element, "properties")
        for name in ("notice", "session", "mode", "version"):
            add(properties, "property", name=name, value=_plain(getattr(report, name)))
        for case in cases:
            test = add(element, "testcase", classname=f"{report.session}.{suite}", name=case.id)
            if case.status == "failed" or (case.status == "not run" and case.required):
                add(test, "failure", type=case.status, message=_plain(case.reason)).text = _plain(case.title)
            elif case.status == "not run":
                add(test, "skipped", message=_plain(case.reason))
            add(test, "system-out").text = "\n".join([_plain(case.title), *_proof(case)])
    if report.habits:
        lines = [
            line
            for habit in report.habits
            for line in (f"Habit {habit.id}: {habit.title}. {habit.advice}", *_lines(habit.evidence))
        ]
        add(root[-1], "system-out").text = "\n".join(lines)
    for element in (root, *root):
        for name, tag in (
            ("tests", "testcase"),
            ("failures", "failure"),
            ("errors", "error"),
            ("skipped", "skipped"),
        ):
            element.set(name, str(len(list(element.iter(tag)))))
    ElementTree.indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{ElementTree.tostring(root, "us-ascii").decode()}\n'


def _safe(text: str) -> str:
    return escape(_plain(text)).encode("ascii", "xmlcharrefreplace").decode()


def _details(lines: list[str], shown: bool) -> str:
    body = "".join(f"<span>{_safe(line)}</span>\n" for line in lines)
    return (
        f"<details{' open' * shown}><summary>Evidence</summary><pre>{body}</pre></details>" if lines else ""
    )


def _html(report: Report) -> Iterator[str]:
    yield '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">'
    yield '<meta name="viewport" content="width=device-width, initial-scale=1">'
    yield f'<meta http-equiv="Content-Security-Policy" content="{CONTENT_POLICY}">'
    yield f"<title>Certification report: {_safe(report.session)}</title><style>{_STYLE}</style></head><body>"
    yield f"<h1>Certification report</h1><p>{_safe(_subject(report))}</p>"
    made = f"{report.time[:16].replace('T', ' ')} UTC, on mrxsim {report.version}"
    yield f'<p class="quiet">{_safe(made)}</p>'
    kind, word = ("passed", "Passed") if report.passed else ("failed", "Not passed")
    yield f'<div class="verdict {kind}"><b>{word}</b>{_safe(report.summary)}</div>'
    yield f'<p class="quiet">{_safe(report.notice)}</p><h2>Summary</h2><table><tr><th>Suite</th>'
    yield (
        "".join(f'<th class="n">{name}</th>' for name in ("Passed", "Failed", "Not run", "Result")) + "</tr>"
    )
    for suite, cases in _suites(report):
        counts = [sum(case.status == status for case in cases) for status in ("passed", "failed", "not run")]
        owed = {case.status for case in cases if case.required} - {"passed"}
        kind, word = ("failed", "failed") if "failed" in owed else ("passed", "passed")
        if owed == {"not run"} or (not owed and not counts[0]):
            kind, word = "not-run", "incomplete"
        yield f'<tr><td><a href="#suite-{_safe(suite)}">{_safe(SUITES.get(suite, suite))}</a></td>'
        yield "".join(f'<td class="n">{count}</td>' for count in counts)
        yield f'<td class="n"><span class="tag {kind}">{word}</span></td></tr>'
    yield "</table>"
    if failures := [case for case in report.cases if case.status == "failed"]:
        yield "<h2>What failed</h2><ul>"
        for case in failures:
            yield f'<li><a href="#case-{_safe(case.id)}">{_safe(case.title)}</a>. {_safe(case.reason)}</li>'
        yield "</ul>"
    yield "<h2>Habits that may hurt in production</h2>" + ("" if report.habits else "<p>None was seen.</p>")
    for habit in report.habits:
        yield f'<div class="habit"><h3>{_safe(habit.title)} <small>({habit.count} seen)</small></h3>'
        yield f"<p>{_safe(habit.advice)}</p>{_details(_lines(habit.evidence), False)}</div>"
    for suite, cases in _suites(report):
        yield f'<h2 id="suite-{_safe(suite)}">{_safe(SUITES.get(suite, suite))}</h2><table class="cases">'
        for case in cases:
            tag = f'<span class="tag {case.status.replace(" ", "-")}">{case.status}</span>'
            yield f'<tr id="case-{_safe(case.id)}"><td>{tag}</td><td>{_safe(case.title)} '
            yield f"<small>{_safe(case.id)}{'' if case.required else ', not required'}</small>"
            if case.status != "passed":
                yield f'<p class="quiet">{_safe(case.reason)}</p>'
            yield f"{_details(_proof(case), case.status == 'failed')}</td></tr>"
        yield "</table>"
    yield "</body></html>"
