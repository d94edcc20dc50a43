"""The Helm chart: a real API server accepts it, and fixpit starts from what it holds. No pod is run."""

import base64
import json
import re
from contextlib import contextmanager

import pytest

from fixpit_client import Client
from fixpit_gateway.about import VERSION
from support.kubernetes import CHART, as_the_kubelet_would, cluster, free_ports, helm, need
from support.shell import serving
from support.web import call

SPY = "SPY401221C00600000"
CONFIG = """# Text that YAML or a template might mistake: {{ .Values }} "é" \\ <&>
[listings]
files = ["series.txt"]

[[session]]
comp_id = "OMS"
password_file = "oms-password"
"""
MONITORS = "/apis/monitoring.coreos.com/v1/namespaces/team/servicemonitors"


@pytest.fixture(scope="module")
def kubernetes(tmp_path_factory):
    need("helm", "etcd", "kube-apiserver", "openssl")
    with cluster(tmp_path_factory.mktemp("cluster")) as running:
        running.add_namespace("team")
        yield running


@pytest.fixture
def ports():
    return dict(zip(("fix", "http"), free_ports(2), strict=True))


@contextmanager
def started(kubernetes, pod, root):
    """But on loopback. It must pass its probes, on the ports that its Service and Prometheus are told of."""
    (container,), annotations = pod["spec"]["containers"], pod["metadata"]["annotations"]
    (command, *arguments), environment = as_the_kubelet_would(kubernetes, pod, root)
    assert (command, environment["FIXPIT_HOST"]) == ("serve", "0.0.0.0")
    named = {port["name"]: port["containerPort"] for port in container["ports"]}
    services = kubernetes.get("/api/v1/namespaces/team/services")["items"]
    (service,) = (each for each in services if each["spec"]["selector"].items() <= pod["metadata"]["labels"].items())
    with serving(root, *arguments, "--host", "127.0.0.1", **environment) as served:
        reached = {port["name"]: named[port["targetPort"]] for port in service["spec"]["ports"]}
        assert reached == {"fix": served.fix, "http": served.http}
        for probe in (container["startupProbe"]["httpGet"], container["readinessProbe"]["httpGet"]):
            assert call(named[probe["port"]], "GET", probe["path"]).status == 200
        scraped = call(int(annotations["prometheus.io/port"]), "GET", annotations["prometheus.io/path"])
        assert "fixpit_build_info" in scraped.body
        yield served


def add_service_monitors(kubernetes):
    """The kind alone: the Prometheus Operator's schema for it is not at hand."""
    schema = {"openAPIV3Schema": {"type": "object", "x-kubernetes-preserve-unknown-fields": True}}
    spec = {
        "group": "monitoring.coreos.com",
        "scope": "Namespaced",
        "names": {"kind": "ServiceMonitor", "plural": "servicemonitors"},
        "versions": [{"name": "v1", "served": True, "storage": True, "schema": schema}],
    }
    definition = {"metadata": {"name": "servicemonitors.monitoring.coreos.com"}, "spec": spec}
    kubernetes.create("/apis/apiextensions.k8s.io/v1/customresourcedefinitions", definition)
    kubernetes.wait_for(MONITORS)


def test_by_default_it_is_the_demo_and_answers_to_its_services_names(kubernetes, ports, tmp_path):
    pod = kubernetes.install("team", "7.build", {"ports": ports, "allowedHosts": ["pit.example.com"]})
    (container,), name = pod["spec"]["containers"], "fixpit-7-build"
    assert container["image"] == f"fixpit:{VERSION}"
    assert container["startupProbe"]["periodSeconds"] * container["startupProbe"]["failureThreshold"] == 600
    assert pod["spec"]["terminationGracePeriodSeconds"] == 120
    kubernetes.get(f"/api/v1/namespaces/team/services/{name}")
    with started(kubernetes, pod, tmp_path) as served:
        hosts = [name, f"{name}.team", f"{name}.team.svc", f"{name}.team.svc.cluster.local", "pit.example.com"]
        answers = [call(served.http, "GET", "/api/venue", headers={"Host": host}) for host in (*hosts, "other.team")]
    assert [answer.status for answer in answers] == [200] * 5 + [403]
    assert answers[0].body["bots"]


def test_a_venue_of_ones_own_keeps_its_orders_across_an_upgrade(kubernetes, ports, tmp_path):
    add_service_monitors(kubernetes)
    values = {
        "ports": ports,
        "config": CONFIG,
        "files": {"series.txt": f"{SPY}\r\n"},
        "secrets": {"api-token": "a token", "oms-password": "a password\n"},
        "persistence": {"enabled": True, "storageClass": "fast"},
        "prometheus": {"serviceMonitor": True, "serviceMonitorLabels": {"release": "watch"}},
        "nodeSelector": {"pool": "tests"},
        "tolerations": [{"key": "tests", "operator": "Exists"}],
        "imagePullSecrets": [{"name": "pull"}],
        "podAnnotations": {"owner": "oms"},
    }
    pod, token = kubernetes.install("team", "fixpit-http", values), {"Authorization": "Bearer a token"}
    with started(kubernetes, pod, tmp_path) as served:
        assert call(served.http, "GET", "/api/venue").status == 401
        with Client("OMS", "127.0.0.1", served.fix, password="a password") as client:
            order = client.order("buy", 5, SPY, "1.00", time_in_force="gtc")
    assert (tmp_path / "venue" / "venue.toml").read_text("utf-8") == CONFIG
    assert "a password" not in json.dumps([pod, kubernetes.get("/api/v1/namespaces/team/configmaps")])
    (monitor,), service = (
        kubernetes.get(MONITORS)["items"],
        kubernetes.get("/api/v1/namespaces/team/services/fixpit-http"),
    )
    assert monitor["spec"]["selector"]["matchLabels"].items() <= service["metadata"]["labels"].items()
    assert service["metadata"]["labels"][monitor["spec"]["jobLabel"]] == "fixpit"
    assert monitor["metadata"]["labels"]["release"] == "watch"

    upgraded = kubernetes.install("team", "fixpit-http", values | {"config": f"{CONFIG}strict = true\n"})
    assert upgraded["metadata"]["annotations"] != pod["metadata"]["annotations"]
    with started(kubernetes, upgraded, tmp_path) as served:
        assert call(served.http, "GET", f"/api/orders/{order.id}", headers=token).body["status"] == "new"


def test_it_takes_a_config_map_a_secret_and_a_claim_that_exist(kubernetes, ports, tmp_path):
    claim = {"accessModes": ["ReadWriteOnce"], "resources": {"requests": {"storage": "1Gi"}}}
    for kind, body in {
        "configmaps": {"data": {"venue.toml": '[venue]\ncomp_id = "MINE"\nhttp_port = 1\n'}},
        "secrets": {"data": {"token": base64.b64encode(b"mine").decode()}},
        "persistentvolumeclaims": {"spec": claim},
    }.items():
        kubernetes.create(f"/api/v1/namespaces/team/{kind}", {"metadata": {"name": "mine"}, **body})
    values = {"existingConfigMap": "mine", "existingSecret": "mine", "persistence": {"existingClaim": "mine"}}
    values |= {"ports": ports, "apiTokenKey": "token", "extraArgs": ["--list-on-demand"], "runAsUser": None}
    pod = kubernetes.install("team", "fixpit", values)
    assert "runAsUser" not in pod["spec"]["securityContext"]
    with started(kubernetes, pod, tmp_path) as served:
        venue = call(served.http, "GET", "/api/venue", headers={"Authorization": "Bearer mine"}).body
    assert (venue["comp_id"], venue["list_on_demand"]) == ("MINE", True)


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        ({"persistance": {"enabled": True}}, "persistance"),
        ({"runAsUser": 0}, "runAsUser"),
        ({"config": "#", "existingConfigMap": "mine"}, "not both"),
        ({"files": {"series.csv": ""}}, "give config too"),
        ({"secrets": {"api_token": "misspelt"}}, "secrets has no api-token"),
    ],
)
def test_values_that_would_be_passed_over_are_refused(tmp_path, values, cause):
    need("helm")
    done = helm(tmp_path, "template", CHART, values=values)
    assert (done.returncode, cause in done.stderr) == (1, True), done.stderr


def test_the_manual_names_every_value():
    manual = (CHART.parents[2] / "docs/reference/kubernetes.md").read_text("utf-8")
    names = re.findall(r"(?m)^(\w+):", (CHART / "values.yaml").read_text())
    assert "persistence" in names
    assert [name for name in names if f"`{name}" not in manual] == []
