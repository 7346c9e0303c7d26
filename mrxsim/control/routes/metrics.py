"""The venue's counters in Prometheus's text format. No label holds a client's text."""

from collections import Counter
from collections.abc import Iterator, Mapping
from itertools import accumulate

from fastapi import APIRouter
from fastapi.responses import PlainTextResponse
from prometheus_client import CollectorRegistry, ProcessCollector, generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, HistogramMetricFamily, Metric
from prometheus_client.registry import Collector

from mrxsim.control.context import Control
from mrxsim.server.metrics import Buckets
from mrxsim.server.venue import Venue

router = APIRouter()


@router.get("/metrics", include_in_schema=False)
async def metrics(control: Control) -> PlainTextResponse:
    """Message counts, rejects, queue depths and times, for Prometheus. A reset starts them again."""
    registry = CollectorRegistry()
    registry.register(_VenueCollector(control.venue))
    ProcessCollector(registry=registry)
    return PlainTextResponse(generate_latest(registry), media_type="text/plain; version=0.0.4")


class _VenueCollector(Collector):
    def __init__(self, venue: Venue) -> None:
        self._venue = venue

    def collect(self) -> Iterator[Metric]:
        pipeline = self._venue.pipeline
        counters, messages = pipeline.metrics, pipeline.metrics.messages()
        received = {role: counts[0] for role, counts in messages.items()}
        sent = {role: counts[1] for role, counts in messages.items()}
        yield _counter("messages_received", "FIX messages taken in sequence.", "role", received)
        yield _counter("messages_sent", "FIX messages sent, or stored for a resend.", "role", sent)
        yield _counter("rejects", "Refused messages and connections.", "reason", pipeline.refusals.counts)

        connections = self._venue.gateway.by_comp_id
        connected = Counter(pipeline.engine.ports[comp_id].options.role for comp_id in connections)
        sessions = GaugeMetricFamily("mrxsim_sessions_connected", "Connected sessions.", labels=["role"])
        for role, count in (dict.fromkeys(messages, 0) | connected).items():
            sessions.add_metric([role], count)
        yield sessions
        yield GaugeMetricFamily(
            "mrxsim_sessions_backlogged",
            "Sessions whose input waits for the venue.",
            sum(connection.backlogged for connection in connections.values()),
        )
        yield GaugeMetricFamily(
            "mrxsim_unsent_bytes",
            "Output that waits for clients to read.",
            sum(connection.unsent_bytes for connection in connections.values()),
        )

        yield _histogram("queue_depth", "Commands in a matching queue at its turn.", counters.queue_depth)
        yield _histogram("batch_seconds", "From a batch's first command to its last write.", counters.batch_s)
        yield _histogram("commit_seconds", "Storing a batch that has messages.", counters.commit_s)
        yield _histogram(
            "timer_lateness_seconds", "How late exchange timers fired.", counters.timer_lateness_s
        )


def _counter(name: str, text: str, label: str, counts: Mapping[str, int]) -> Metric:
    family = CounterMetricFamily(f"mrxsim_{name}", text, labels=[label])
    for value, count in sorted(counts.items()):
        family.add_metric([value], count)
    return family


def _histogram(name: str, text: str, buckets: Buckets) -> Metric:
    bounds = [*(str(float(bound)) for bound in buckets.bounds), "+Inf"]
    counts = list(zip(bounds, accumulate(buckets.counts), strict=True))
    return HistogramMetricFamily(f"mrxsim_{name}", text, counts, buckets.total)
