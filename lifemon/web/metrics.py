"""The tests as Prometheus reads them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from prometheus_client.metrics_core import GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

from lifemon.records.observation import State
from lifemon.records.status import Status

_ESTIMATES = {
    "shape": "Weibull shape.",
    "scale": "Weibull scale, in the test's unit.",
    "b10": "B10 life, in the test's unit.",
}


@dataclass(frozen=True, eq=False)
class Gauges(Collector):
    statuses: Sequence[Status]
    healthy: bool
    undelivered_reports: int

    def collect(self) -> Iterator[Metric]:
        yield GaugeMetricFamily("lifemon_healthy", "0 while the pipeline is stuck.", self.healthy)
        yield GaugeMetricFamily(
            "lifemon_undelivered_reports",
            "Deliveries of scheduled reports that have not arrived.",
            self.undelivered_reports,
        )
        yield from self._progress()
        for name, meaning in _ESTIMATES.items():
            yield self._estimate(name, meaning)

    def _progress(self) -> Iterator[Metric]:
        verdict = _gauge("verdict", "1 for the test's present verdict.", "state")
        specimens = _gauge("specimens", "Specimens in each state.", "state")
        age = _gauge("age", "The highest age, in the test's unit.")
        problems = _gauge("problems", "Open problems.")
        undelivered = _gauge("undelivered_alerts", "Deliveries of alerts that have not arrived.")
        for status in self.statuses:
            test = status.test
            for name in ("continue", "hold", "stop"):
                verdict.add_metric([test, name], status.verdict.state == name)
            for state in State:
                specimens.add_metric([test, state.value], getattr(status.counts, state))
            if status.age is not None:
                age.add_metric([test], status.age)
            problems.add_metric([test], len(status.problems))
            undelivered.add_metric([test], len(status.undelivered))
        yield from (verdict, specimens, age, problems, undelivered)

    def _estimate(self, name: str, meaning: str) -> Metric:
        gauge = _gauge(name, meaning, "group", "figure")
        for status in self.statuses:
            for group, part in (status.groups or {"": status}).items():
                if part.fit is None:
                    continue
                estimate = part.fit.life.get(name.upper()) or getattr(part.fit, name)
                for figure in ("value", "lower", "upper"):
                    if (value := getattr(estimate, figure)) is not None:
                        gauge.add_metric([status.test, group, figure], value)
        return gauge


def _gauge(name: str, meaning: str, *labels: str) -> GaugeMetricFamily:
    return GaugeMetricFamily(f"lifemon_{name}", meaning, labels=["test", *labels])
