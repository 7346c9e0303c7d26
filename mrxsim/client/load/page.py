"""A report as one HTML file, which fetches nothing and runs no script."""

from collections.abc import Iterable
from html import escape
from math import ceil, log10
from typing import Final

from mrxsim.client.load.plots import even_ticks, plot
from mrxsim.client.load.report import Report
from mrxsim.client.load.summary import Table, generator_verdict, headline, tables

_UNANSWERED_SHOWN: Final = 100
_HEAD: Final = """<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>mrxsim load report</title>
<style>
:root { color-scheme: light dark }
body { font: 15px/1.5 system-ui, sans-serif; max-width: 860px; margin: 2em auto; padding: 0 1em }
h2 { font-size: 1.05em; margin: 1.8em 0 .4em }
p { margin: .3em 0 }
.failed, .warning { border-left: 4px solid #c9372c; background: #c9372c18; padding: .4em .8em }
.warning { border-color: #d9730d; background: #d9730d18 }
div { overflow-x: auto }
table { border-collapse: collapse; width: 100%; font-variant-numeric: tabular-nums }
th, td { text-align: right; padding: .25em .6em; border-bottom: 1px solid #8884 }
th:first-child, td:first-child { text-align: left }
text { font-size: 12px; fill: currentColor }
.grid { stroke: #8884 }
.line { fill: none; stroke-width: 2; stroke-linecap: round; stroke-linejoin: round }
</style>"""


def html_page(report: Report) -> str:
    warning = ' class="warning"' if report["generator"]["was_limit"] else ""
    latency, *others = map(_table, tables(report, _UNANSWERED_SHOWN))
    parts = [
        _HEAD,
        f"<h1>mrxsim load: {'passed' if report['passed'] else 'failed'}</h1>",
        *(f'<p class="failed">{escape(failure)}</p>' for failure in report["failures"]),
        *(f"<p>{escape(line)}</p>" for line in headline(report)),
        f"<p{warning}>{escape(generator_verdict(report))}</p>",
        latency,
        *_plots(report),
        *others,
        "</html>\n",
    ]
    return "\n".join(parts)


def _table(table: Table) -> str:
    def row(tag: str, cells: Iterable[str]) -> str:
        return f"<tr>{''.join(f'<{tag}>{escape(cell)}</{tag}>' for cell in cells)}</tr>"

    rows = [row("th", table.headings), *(row("td", cells) for cells in table.rows)]
    return f"<h2>{escape(table.title)}</h2>\n<div><table>{''.join(rows)}</table></div>"


def _plots(report: Report) -> list[str]:
    # The last interval is left out unless it is whole, as its rate would seem to fall.
    timeline = report["timeline"]
    whole = [row for row in timeline if row["end_s"] <= report["elapsed_s"]]
    seconds = even_ticks(max((row["start_s"] for row in timeline), default=0))
    rates = {
        name: [(row["start_s"], row[name] / (row["end_s"] - row["start_s"])) for row in whole]
        for name in ("sent", "answered")
    }
    latencies = {
        name: [(row["start_s"], row["latency_ms"][name]) for row in timeline]
        for name in ("p50", "p99", "max")
    }
    curve = [(2 - log10(100 - row["percentile"]), row["latency_ms"]) for row in report["distribution"]]
    nines = range(max(1, ceil(max((x for x, _ in curve), default=0) - 1e-6)) + 1)
    percents = {float(count): f"{100 - 100 / 10**count:g}%" for count in nines}
    return [
        plot("Requests a second", "seconds", seconds, rates, False),
        plot("Latency in ms, by when the request was due", "seconds", seconds, latencies, True),
        plot("Latency in ms, by percentile", "percentile", percents, {"all": curve}, True),
    ]
