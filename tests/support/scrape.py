"""Reading the Prometheus text format, and the files in deploy/ that rely on it."""

import json
import re
from pathlib import Path

from prometheus_client import generate_latest
from prometheus_client.parser import text_string_to_metric_families

from fixpit_gateway.engine.reading import take_reading
from fixpit_gateway.telemetry.metrics import make_registry

REPOSITORY = Path(__file__).parents[2]
DEPLOY = REPOSITORY / "deploy"
DASHBOARD = json.loads((DEPLOY / "grafana/dashboards/fixpit.json").read_text())
ALERTS = (DEPLOY / "prometheus/alerts.yml").read_text()
ALERT_NAMES = re.findall(r"- alert: (\w+)", ALERTS)


class Scrape:
    def __init__(self, text):
        self.families = list(text_string_to_metric_families(text))
        self.samples = [sample for family in self.families for sample in family.samples]

    def series(self, name):
        """Values by label, or by a tuple of labels in the order of their names."""
        found = {
            tuple(value for _, value in sorted(sample.labels.items())): sample.value
            for sample in self.samples
            if sample.name == f"fixpit_{name}"
        }
        return {key[0] if len(key) == 1 else key: value for key, value in found.items()}

    def nonzero(self, name):
        return {key: value for key, value in self.series(name).items() if value}

    def value(self, name):
        return self.series(name)[()]


def scrape(rig):
    return Scrape(generate_latest(make_registry(lambda: take_reading(rig.sequencer))).decode())
