"""The compose file, and whether the files that it joins agree. deploy/check_image.py builds and runs the image."""

import os
import re
import socket
import subprocess
import sys
from pathlib import Path

import pytest

from support.needs import need_module, need_program
from support.scrape import DASHBOARD, DEPLOY, REPOSITORY


@pytest.fixture(scope="module")
def yaml():
    return need_module("yaml", "PyYAML")


@pytest.fixture(scope="module")
def services(yaml):
    return yaml.safe_load((REPOSITORY / "docker-compose.yml").read_text())["services"]


def on_host(service, path):
    """The file in the repository that a container sees at this path."""
    for source, target, *_ in (volume.split(":") for volume in service["volumes"]):
        if Path(path).is_relative_to(target):
            return REPOSITORY / source / Path(path).relative_to(target)
    pytest.fail(f"nothing is mounted at {path}")


def test_docker_compose_accepts_the_file_and_passes_settings_on():
    command, environment = [need_program("docker-compose"), "config"], os.environ | {"FIXPIT_LOG_FORMAT": "json"}
    done = subprocess.run(command, cwd=REPOSITORY, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert "FIXPIT_LOG_FORMAT: json" in done.stdout


def test_images_are_pinned_and_ports_are_on_loopback(services):
    assert services.keys() == {"fixpit", "prometheus", "grafana"}
    for name in ("prometheus", "grafana"):
        assert re.fullmatch(r"\w+/\w+:v?\d+\.\d+\.\d+", services[name]["image"])
    assert {port.partition(":")[0] for service in services.values() for port in service["ports"]} == {"127.0.0.1"}


def test_prometheus_is_pointed_at_the_venue(services, yaml):
    dockerfile = (REPOSITORY / services["fixpit"]["build"]["dockerfile"]).read_text()
    fix_port, http_port = (re.search(rf"FIXPIT_{name}_PORT=(\d+)", dockerfile)[1] for name in ("FIX", "HTTP"))
    assert [port.rpartition(":")[2] for port in services["fixpit"]["ports"]] == [fix_port, http_port]
    config = yaml.safe_load(on_host(services["prometheus"], "/etc/prometheus/prometheus.yml").read_text())
    assert config["scrape_configs"][0]["static_configs"] == [{"targets": [f"fixpit:{http_port}"]}]


def test_grafana_is_given_the_dashboard_and_its_data_source(services, yaml):
    grafana = services["grafana"]
    provisioning = Path("/etc/grafana/provisioning")
    (source,) = yaml.safe_load(on_host(grafana, provisioning / "datasources/prometheus.yml").read_text())["datasources"]
    (provider,) = yaml.safe_load(on_host(grafana, provisioning / "dashboards/fixpit.yml").read_text())["providers"]
    hiding_the_images_own = [each for each in grafana["volumes"] if provisioning.is_relative_to(each.split(":")[1])]
    assert hiding_the_images_own == []
    assert source["url"] == "http://prometheus:" + services["prometheus"]["ports"][0].rpartition(":")[2]
    assert {panel["datasource"]["uid"] for panel in DASHBOARD["panels"]} == {source["uid"]}
    home = on_host(grafana, grafana["environment"]["GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH"])
    assert list(on_host(grafana, provider["options"]["path"]).iterdir()) == [home]


def test_the_health_check_tells_a_running_venue_from_none(venue):
    def check(port):
        environment = os.environ | {"FIXPIT_HOST": "0.0.0.0", "FIXPIT_HTTP_PORT": str(port)}
        command = [sys.executable, "-I", "-S", DEPLOY / "healthcheck.py"]
        done = subprocess.run(command, env=environment, capture_output=True, text=True)
        return done.returncode, done.stderr[:15]

    assert check(venue.api.url.rpartition(":")[2]) == (0, "")
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        assert check(deaf.getsockname()[1]) == (1, "nothing answers")
