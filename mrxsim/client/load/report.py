"""A run's result as plain data: the JSON report, from which the text and the page are made."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass
from heapq import nsmallest
from typing import Any, Final

from mrxsim import __version__
from mrxsim.client.load.histogram import Histogram
from mrxsim.client.load.plan import KINDS
from mrxsim.client.load.run import Run
from mrxsim.client.load.tally import Tally
from mrxsim.exchange.times import SECOND

Report = dict[str, Any]
PERCENTILES: Final = {"p50": 50, "p90": 90, "p99": 99, "p99.9": 99.9, "max": 100}
LATE_MS: Final = 5
_CURVE: Final = (0, 25, 50, 75, 90, 95, 98, 99, 99.5, 99.8, 99.9, 99.95, 99.98, 99.99, 99.999)
_UNANSWERED_LISTED: Final = 1_000


@dataclass(frozen=True)
class Thresholds:
    max_p50_ms: float | None = None
    max_p99_ms: float | None = None
    min_rate: float | None = None
    max_rejects: int | None = None


def make_report(run: Run, thresholds: Thresholds) -> Report:
    tally, schedule = run.tally, run.schedule
    latency, sent = Histogram(tally.latency.values()), sum(tally.sent.values())
    # A full run lasts its duration, though its last request is due a little sooner.
    sending_s = max(tally.sending_s, schedule.duration_s if sent == schedule.requests else 0)
    elapsed_s = max(sending_s, (tally.last_answer - tally.start) / SECOND)
    lag = _percentiles(tally.send_lag)
    report: Report = {
        "mrxsim": __version__,
        "settings": {
            "host": run.host,
            "fix_port": run.port,
            "order_sessions": len(run.plan.order_sessions),
            "quote_sessions": len(run.plan.quote_sessions),
            **asdict(schedule),
            "mix": run.plan.mix,
            "series": run.series,
            "thresholds": asdict(thresholds),
        },
        "scheduled": schedule.requests,
        "sent": sent,
        "answered": tally.answers,
        "rejected": tally.rejected.total(),
        "unanswered": len(run.unanswered),
        "messages_received": tally.received,
        "elapsed_s": round(elapsed_s, 3),
        "answered_per_s": round(tally.answers / elapsed_s, 1),
        "latency_ms": _percentiles(latency),
        "kinds": {kind: _kind(tally, kind) for kind in KINDS if kind in tally.sent},
        "rejects": dict(tally.reasons.most_common()),
        "unanswered_requests": [
            {"session": session, "id": name, "kind": kind, "due_s": round((due - tally.start) / SECOND, 6)}
            for session, name, (kind, due) in nsmallest(
                _UNANSWERED_LISTED, run.unanswered, key=lambda entry: entry[2][1]
            )
        ],
        "generator": {
            "was_limit": was_limit(lag["p99"], _ms(latency.percentile(99))),
            "send_lag_ms": lag,
            "cpu_percent": min(100, round(100 * tally.busy_s / sending_s)),
        },
        "distribution": [
            {"percentile": percent, "latency_ms": _ms(latency.percentile(percent))}
            for percent in _CURVE
            if tally.answers * (100 - percent) >= 99.99
        ],
        "timeline": list(_timeline(tally)),
    }
    failures = [*run.problems, *_failures(report, thresholds)]
    return {"passed": not failures, "failures": failures, **report}


def was_limit(lag_p99_ms: float | None, latency_p99_ms: float | None) -> bool:
    """A late generator is not to blame where the venue is ten times later."""
    return (lag_p99_ms or 0) > max(LATE_MS, (latency_p99_ms or 0) / 10)


def _failures(report: Report, thresholds: Thresholds) -> Iterator[str]:
    if report["unanswered"]:
        yield f"{report['unanswered']} of {report['sent']} requests got no answer"
    for name, most in (("p50", thresholds.max_p50_ms), ("p99", thresholds.max_p99_ms)):
        found = report["latency_ms"][name]
        if most is not None and found is not None and found > most:
            yield f"{name} is {found:g} ms, above --max-{name}-ms {most:g}"
    if thresholds.min_rate is not None and report["answered_per_s"] < thresholds.min_rate:
        yield f"{report['answered_per_s']:g} answers a second is below --min-rate {thresholds.min_rate:g}"
    if thresholds.max_rejects is not None and report["rejected"] > thresholds.max_rejects:
        yield f"{report['rejected']} rejected is above --max-rejects {thresholds.max_rejects}"


def _kind(tally: Tally, kind: str) -> Report:
    latency = tally.latency[kind]
    counts = {"sent": tally.sent[kind], "answered": latency.total, "rejected": tally.rejected[kind]}
    return {**counts, "latency_ms": _percentiles(latency)}


def _timeline(tally: Tally) -> Iterator[Report]:
    for index in range(max((*tally.sent_in, *tally.answered_in), default=-1) + 1):
        yield {
            "start_s": index * tally.interval / SECOND,
            "end_s": (index + 1) * tally.interval / SECOND,
            "sent": tally.sent_in[index],
            "answered": tally.answered_in[index],
            "latency_ms": _percentiles(tally.latency_in[index]),
        }


def _percentiles(histogram: Histogram) -> dict[str, float | None]:
    return {name: _ms(histogram.percentile(percent)) for name, percent in PERCENTILES.items()}


def _ms(microseconds: int | None) -> float | None:
    return None if microseconds is None else microseconds / 1000
