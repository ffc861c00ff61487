"""A service's figures for Prometheus. Only a service that serves them imports this."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial

from prometheus_client import CollectorRegistry, Counter, Gauge, Histogram, ProcessCollector, start_http_server

from rca_api.journal.v1.journal_pb2 import Progress
from rca_runtime.calls import check_address
from rca_scenario.errors import InputError

_BUCKETS_S = (0.0001, 0.00025, 0.0005, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 1)


class Metrics:
    def __init__(self, area: str, service: str) -> None:
        self._registry = registry = CollectorRegistry()
        self._own = (area, service)
        own = ("area", "service")
        ProcessCollector(registry=registry)
        self._decisions = Histogram(
            "rca_decision_seconds",
            "The core's time for an entry",
            (*own, "entry"),
            registry=registry,
            buckets=_BUCKETS_S,
        )
        self._refusals = Counter("rca_refusals", "Refused commands", (*own, "command", "code"), registry=registry)
        self._lag_s = self._gauge("rca_lag_seconds", "How long the last entry had been stored when it was handled")
        self._lag_entries = self._gauge("rca_lag_entries", "How many more entries were waiting then")

    def watch(self, progress: Callable[[], Progress], is_serving: Callable[[], bool]) -> None:
        def read(name: str) -> float:
            return float(getattr(progress(), name))

        self._gauge("rca_healthy", "1 if the broker is in reach and the core is sound").set_function(is_serving)
        for name, meaning in (
            ("handled_sequence", "The last entry whose answers are all stored"),
            ("snapshot_sequence", "The entry at which the stored snapshot stands"),
            ("set_aside", "How many malformed or oversized messages were set aside"),
        ):
            self._gauge(f"rca_{name}", meaning).set_function(partial(read, name))

    def handled(self, entry: str, decision_s: float, lag_s: float, pending: int) -> None:
        self._decisions.labels(*self._own, entry).observe(decision_s)
        self._lag_s.set(max(0.0, lag_s))
        self._lag_entries.set(pending)

    def refused(self, response: str, code: str) -> None:
        self._refusals.labels(*self._own, response.removesuffix("Response"), code).inc()

    @contextmanager
    def serving(self, address: str) -> Iterator[None]:
        host, _, port = check_address(address).rpartition(":")
        try:
            server, _ = start_http_server(int(port), host.strip("[]"), self._registry)
        except OSError as error:
            raise InputError(f"cannot serve metrics on {address}; expected a free port on this machine") from error
        try:
            yield
        finally:
            server.shutdown()
            server.server_close()

    def _gauge(self, name: str, meaning: str) -> Gauge:
        return Gauge(name, meaning, ("area", "service"), registry=self._registry).labels(*self._own)
