"""Health, readiness and Prometheus metrics."""

from collections.abc import Iterator

from fastapi import Request, Response
from prometheus_client import CONTENT_TYPE_LATEST, CollectorRegistry, Histogram, generate_latest
from prometheus_client.core import GaugeMetricFamily
from prometheus_client.registry import Collector

from camara.app.installation import Installation, mode_of
from camara.core.errors import CamaraError
from camara.db import schema
from camara.jobs.vitals import vitals
from camara.web.api import as_json


class Metrics(Collector):
    """Requests are counted by this process. The counts are the database's, the same in all."""

    def __init__(self, installation: Installation) -> None:
        self._installation = installation
        self.registry = CollectorRegistry()
        self.registry.register(self)
        self.requests = Histogram(
            "camara_request_seconds",
            "How long requests took.",
            ["method", "route", "status"],
            registry=self.registry,
        )

    def collect(self) -> Iterator[GaugeMetricFamily]:
        with self._installation.database.snapshot() as tx:
            found = vitals(tx, self._installation.context().today)
        for vital in found:
            gauge = GaugeMetricFamily(f"camara_{vital.name}", vital.help, labels=[vital.label])
            for subject, value in vital.values.items():
                gauge.add_metric([subject], value)
            yield gauge
        if replica := self._installation.replica:
            meaning = "Whether auditors' reads go to the standby."
            yield GaugeMetricFamily("camara_replica_in_use", meaning, replica.is_current())


async def health() -> Response:
    """It takes no thread, so it answers however many are busy."""
    return as_json({"status": "ok"})


def ready(request: Request) -> Response:
    """It does not say why not, since anyone may ask."""
    installation: Installation = request.app.state.installation
    try:
        with installation.database.snapshot() as tx:
            schema.check(tx, mode_of(installation.settings))
    except CamaraError:
        return as_json({"status": "not ready"}, 503)
    return as_json({"status": "ready"})


def metrics(request: Request) -> Response:
    text = generate_latest(request.app.state.metrics.registry)
    return Response(text, media_type=CONTENT_TYPE_LATEST)
