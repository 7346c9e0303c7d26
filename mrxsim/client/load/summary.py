"""A report in words and tables, for the terminal and the page alike."""

from typing import NamedTuple

from mrxsim.client.load.report import LATE_MS, PERCENTILES, Report


class Table(NamedTuple):
    title: str
    headings: list[str]
    rows: list[list[str]]


def headline(report: Report) -> list[str]:
    settings = report["settings"]
    sessions = f"{settings['order_sessions']} order and {settings['quote_sessions']} quote sessions"
    return [
        f"{settings['host']}:{settings['fix_port']}, with {sessions} in {len(settings['series'])} series, "
        f"seed {settings['seed']}.",
        f"Sent {report['sent']:,} of {report['scheduled']:,} requests, "
        f"due at {settings['rate']:,.10g} a second.",
        f"{report['answered']:,} were answered in {report['elapsed_s']:g} s: "
        f"{report['answered_per_s']:,.10g} a second. {report['messages_received']:,} messages came back.",
    ]


def generator_verdict(report: Report) -> str:
    generator = report["generator"]
    facts = (
        f"99% of requests left within {_figure(generator['send_lag_ms']['p99'])} ms of their time, "
        f"and it used {generator['cpu_percent']}% of a core"
    )
    if generator["was_limit"]:
        return (
            f"THE GENERATOR WAS THE LIMIT: {facts}. That lag is in the latencies. "
            "Lower --rate, give the generator a core of its own, or share the load between machines."
        )
    if (generator["send_lag_ms"]["p99"] or 0) > LATE_MS:
        return f"The generator ran late, but by little beside the latency: {facts}."
    return f"The generator kept its schedule: {facts}."


def tables(report: Report, most_unanswered: int) -> list[Table]:
    latencies = [
        [
            kind,
            *(f"{row[count]:,}" for count in ("sent", "answered", "rejected")),
            *map(_figure, row["latency_ms"].values()),
        ]
        for kind, row in {**report["kinds"], "all": report}.items()
    ]
    rejects = [[reason, f"{count:,}"] for reason, count in report["rejects"].items()]
    unanswered = [
        [entry["session"], entry["id"], entry["kind"], f"{entry['due_s']:.3f}"]
        for entry in report["unanswered_requests"][:most_unanswered]
    ]
    found = [
        Table(
            "Latency in ms, from when a request was due to its first answer",
            ["kind", "sent", "answered", "rejected", *PERCENTILES],
            latencies,
        ),
        Table("Rejects", ["reason", "count"], rejects),
        Table(
            f"Unanswered, and in no percentile: the first {len(unanswered):,} of {report['unanswered']:,}",
            ["session", "id", "kind", "due at, s"],
            unanswered,
        ),
    ]
    return [table for table in found if table.rows]


def _figure(milliseconds: float | None) -> str:
    return "-" if milliseconds is None else f"{milliseconds:,.3f}"
