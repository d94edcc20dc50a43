"""The files in deploy/, given to a real Prometheus and promtool."""

import json
import re
import shutil
import subprocess
import time
from urllib.error import HTTPError
from urllib.parse import urlencode
from urllib.request import ProxyHandler, build_opener

import pytest

from fixpit_client import Venue
from support.needs import need_program
from support.rig import CALL
from support.scrape import ALERT_NAMES, DASHBOARD, DEPLOY, REPOSITORY, Scrape

RULES = DEPLOY / "prometheus"


def promtool(*arguments, text=None):
    done = subprocess.run([need_program("promtool"), *arguments], input=text, cwd=RULES, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout + done.stderr


def eventually(find):
    """Prometheus keeps its own time, so it has to be polled."""
    deadline = time.monotonic() + 90
    while not (found := find()) and time.monotonic() < deadline:
        time.sleep(0.2)
    return found


def trade(venue, client):
    client.sell(5, CALL, "1.10")
    client.buy(5, CALL, "1.10")
    client.buy(0, CALL, "1.10")
    client.solicit("buy", 500, CALL, "1.10")
    venue.advance(500)
    venue.api.set_away_quote("C", CALL, "1.00", 10, "1.20", 10)
    client.buy(5, CALL, "1.20", routing="FIND")
    venue.advance(200)


class Prometheus:
    def __init__(self, address):
        self.address = address

    def get(self, path, **query):
        try:
            with build_opener(ProxyHandler({})).open(f"http://{self.address}{path}?{urlencode(query)}") as answer:
                return json.load(answer)["data"]
        except HTTPError as error:
            with error:
                if error.code != 503:
                    pytest.fail(f"{query}: {error.read()}")
            return {"result": []}  # it is still starting

    def values(self, expression):
        found = self.get("/api/v1/query", query=expression)["result"]
        return [float(series["value"][1]) for series in found if series["value"][1] != "NaN"]


@pytest.fixture
def own_venue():
    with Venue.start() as venue:
        yield venue


@pytest.fixture
def prometheus(own_venue, tmp_path):
    program, log = need_program("prometheus"), tmp_path / "log"
    shipped = (RULES / "prometheus.yml").read_text()
    adjusted = shipped.replace("fixpit:9879", own_venue.api.url.removeprefix("http://")).replace(": 5s", ": 500ms")
    (tmp_path / "prometheus.yml").write_text(adjusted)
    shutil.copy(RULES / "alerts.yml", tmp_path)
    with log.open("w") as output:
        process = subprocess.Popen(
            [program, "--config.file=prometheus.yml", "--storage.tsdb.path=data", "--web.listen-address=127.0.0.1:0"],
            cwd=tmp_path,
            stderr=output,
        )
    try:
        listening = eventually(lambda: re.search(r"address=(127.0.0.1:[1-9]\d+)\s", log.read_text()) or process.poll())
        assert isinstance(listening, re.Match), log.read_text()
        yield Prometheus(listening[1])
    finally:
        process.kill()
        process.wait()


def test_the_configuration_is_valid_and_the_alerts_fire_when_they_should():
    assert f"{len(ALERT_NAMES)} rules found" in promtool("check", "config", "prometheus.yml")
    assert "SUCCESS" in promtool("test", "rules", "alerts.test.yml")


def test_every_alert_has_a_case_and_is_in_the_manual():
    assert set(re.findall(r"- alertname: (\w+)", (RULES / "alerts.test.yml").read_text())) == set(ALERT_NAMES)
    assert (
        re.findall(r"^\| `(Fixpit\w+)`", (REPOSITORY / "docs/reference/operating.md").read_text(), re.M) == ALERT_NAMES
    )


def test_promtool_finds_nothing_wrong_with_the_metrics(venue):
    trade(venue, venue.client())
    text = venue.api.get_metrics()
    assert all(sample.name.startswith("fixpit_") for sample in Scrape(text).samples)
    assert promtool("check", "metrics", text=text) == ""


def test_prometheus_scrapes_a_trading_venue_and_answers_every_query(own_venue, prometheus):
    instance, client = own_venue.api.url.removeprefix("http://"), own_venue.client()
    assert eventually(lambda: prometheus.values('up{job="fixpit"} == 1')) == [1]
    trade(own_venue, client)
    assert eventually(lambda: prometheus.values("sum(fixpit_contracts_traded_total) >= 505")) == [505]

    queries = [target["expr"] for panel in DASHBOARD["panels"] for target in panel["targets"]]
    queries = [query.replace("$instance", instance).replace("$__rate_interval", "2m") for query in queries]
    assert len(queries) >= len(DASHBOARD["panels"]) > 0
    eventually(lambda: all(map(prometheus.values, queries)))
    assert [query for query in queries if not prometheus.values(query)] == []
    (variable,) = DASHBOARD["templating"]["list"]
    selector, label = re.fullmatch(r"label_values\((.*), (\w+)\)", variable["query"]).groups()
    assert prometheus.get(f"/api/v1/label/{label}/values", **{"match[]": selector}) == [instance]

    def rules():
        return [rule for group in prometheus.get("/api/v1/rules")["groups"] for rule in group["rules"]]

    eventually(lambda: all(rule["health"] != "unknown" for rule in rules()))
    assert {rule["name"]: rule["health"] for rule in rules()} == dict.fromkeys(ALERT_NAMES, "ok")
    for rule in rules():
        # An alert on a misspelt metric or label would be quiet for ever, so each side must have data.
        measured, _, threshold = re.split(" (==|>) ", rule["query"])
        assert eventually(lambda: prometheus.values(f"({measured}) + ({threshold})")), rule["name"]  # noqa: B023

    own_venue.close()
    down = 'ALERTS{alertname="FixpitDown"} and on (instance) (up == 0)'
    assert eventually(lambda: prometheus.values(down)) == [1]
