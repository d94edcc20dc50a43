"""A real Kubernetes API server on loopback, with no node; and a stand-in for the kubelet that a node would have."""

import base64
import json
import os
import secrets
import shutil
import socket
import ssl
import subprocess
import time
from contextlib import ExitStack, contextmanager, suppress
from http.client import HTTPSConnection

import pytest

from support.scrape import DEPLOY, REPOSITORY

CHART = DEPLOY / "helm" / "fixpit"
_START_S = 120


def need(*programs):
    """Even with FIXPIT_REQUIRE_ALL, as Debian does not package them all."""
    if missing := [program for program in programs if not shutil.which(program)]:
        pytest.skip(f"needs {', '.join(missing)}; see docs/contributing.md")


def free_ports(count):
    with ExitStack() as stack:
        return [stack.enter_context(socket.create_server(("127.0.0.1", 0))).getsockname()[1] for _ in range(count)]


def _apart(folder):
    """An environment that knows none of the user's clusters, proxies or Helm settings."""
    return {"PATH": os.environ["PATH"], "HOME": str(folder), "KUBECONFIG": str(folder / "kubeconfig")}


def helm(folder, *words, values=None):
    if values is not None:
        (folder / "values.json").write_text(json.dumps(values))
        words += ("--values", folder / "values.json")
    return subprocess.run(["helm", *words], env=_apart(folder), capture_output=True, text=True, timeout=_START_S)


class Cluster:
    def __init__(self, folder, port, token):
        self.folder, self.port, self.token = folder, port, token

    def call(self, method, path, body=None):
        context = ssl.create_default_context(cafile=self.folder / "server.crt")
        connection = HTTPSConnection("127.0.0.1", self.port, context=context, timeout=_START_S)
        try:
            headers = {"Authorization": f"Bearer {self.token}", "Content-Type": "application/json"}
            connection.request(method, path, body and json.dumps(body), headers)
            response = connection.getresponse()
            return response.status, response.read()
        finally:
            connection.close()

    def get(self, path):
        status, text = self.call("GET", path)
        assert status == 200, text
        return json.loads(text)

    def create(self, path, body):
        status, text = self.call("POST", f"{path}?fieldValidation=Strict", body)
        assert status == 201, text
        return json.loads(text)

    def wait_for(self, path, servers=()):
        deadline = time.monotonic() + _START_S
        while time.monotonic() < deadline and all(server.poll() is None for server in servers):
            with suppress(OSError):
                if self.call("GET", path)[0] == 200:
                    return
            time.sleep(0.05)
        pytest.fail(f"no answer at {path}:\n{(self.folder / 'log').read_text()[-3000:]}")

    def add_namespace(self, name):
        """One that admits only pods of the strictest security standard."""
        labels = {"pod-security.kubernetes.io/enforce": "restricted"}
        self.create("/api/v1/namespaces", {"metadata": {"name": name, "labels": labels}})
        self.create(f"/api/v1/namespaces/{name}/serviceaccounts", {"metadata": {"name": "default"}})

    def install(self, namespace, release, values):
        """Install or upgrade. Return the pod that the Deployment asks for, once the server has admitted it."""
        rendered = helm(self.folder, "upgrade", "--install", release, CHART, "--namespace", namespace, values=values)
        assert (rendered.returncode, rendered.stderr) == (0, "")
        chosen = f"labelSelector=app.kubernetes.io/instance={release}"
        (deployment,) = self.get(f"/apis/apps/v1/namespaces/{namespace}/deployments?{chosen}")["items"]
        pod = deployment["spec"]["template"]
        pod["metadata"]["generateName"] = "pod-"
        return self.create(f"/api/v1/namespaces/{namespace}/pods", pod)


@contextmanager
def cluster(folder):
    (client, peer, port), token = free_ports(3), secrets.token_hex()
    key, certificate = folder / "server.key", folder / "server.crt"
    store, peers = f"http://127.0.0.1:{client}", f"http://127.0.0.1:{peer}"
    openssl = "openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=test -addext subjectAltName=IP:127.0.0.1"
    subprocess.run([*openssl.split(), "-keyout", key, "-out", certificate], check=True, capture_output=True)
    (folder / "tokens.csv").write_text(f"{token},admin,1,system:masters\n")
    server = {"server": f"https://127.0.0.1:{port}", "certificate-authority": str(certificate)}
    kubeconfig = {
        "clusters": [{"name": "test", "cluster": server}],
        "users": [{"name": "test", "user": {"token": token}}],
        "contexts": [{"name": "test", "context": {"cluster": "test", "user": "test"}}],
        "current-context": "test",
    }
    (folder / "kubeconfig").touch(0o600)
    (folder / "kubeconfig").write_text(json.dumps(kubeconfig))
    flags = {
        "etcd": {
            "data-dir": folder / "etcd",
            "listen-client-urls": store,
            "advertise-client-urls": store,
            "listen-peer-urls": peers,
            "initial-advertise-peer-urls": peers,
            "initial-cluster": f"default={peers}",
        },
        "kube-apiserver": {
            "etcd-servers": store,
            "bind-address": "127.0.0.1",
            "advertise-address": "127.0.0.1",
            "endpoint-reconciler-type": "none",  # which would refuse that address
            "secure-port": port,
            "tls-cert-file": certificate,
            "tls-private-key-file": key,
            "token-auth-file": folder / "tokens.csv",
            "authorization-mode": "RBAC",
            "service-account-issuer": "test",
            "service-account-key-file": key,
            "service-account-signing-key-file": key,
            "service-cluster-ip-range": "10.96.0.0/24",
        },
    }
    with ExitStack() as stack:
        log, servers = stack.enter_context((folder / "log").open("w")), []
        for program, its_flags in flags.items():
            command = [program, *(f"--{name}={value}" for name, value in its_flags.items())]
            servers.append(stack.enter_context(subprocess.Popen(command, env=_apart(folder), stdout=log, stderr=log)))
            stack.callback(servers[-1].kill)
        running = Cluster(folder, port, token)
        running.wait_for("/readyz", servers)
        yield running


def as_the_kubelet_would(cluster, pod, root):
    """Lay out the container's files under `root`, and return its arguments and its environment, moved there too."""
    spec, (container,) = pod["spec"], pod["spec"]["containers"]

    def stored(kind, name):
        return cluster.get(f"/api/v1/namespaces/{pod['metadata']['namespace']}/{kind}/{name}")

    def secret(name):
        return {key: base64.b64decode(text).decode() for key, text in stored("secrets", name)["data"].items()}

    (root / "etc/fixpit").mkdir(parents=True, exist_ok=True)
    for name in ("demo.toml", "test.toml"):  # as in the image
        shutil.copy(REPOSITORY / "config" / name, root / "etc/fixpit")
    for mount in container["volumeMounts"]:
        (volume,) = (each for each in spec["volumes"] if each["name"] == mount["name"])
        folder = root / mount["mountPath"].lstrip("/")
        if "persistentVolumeClaim" in volume:
            stored("persistentvolumeclaims", volume["persistentVolumeClaim"]["claimName"])
        else:
            shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir(exist_ok=True)
        for source in volume.get("projected", {}).get("sources", []):
            ((kind, named),) = source.items()
            texts = secret(named["name"]) if kind == "secret" else stored("configmaps", named["name"])["data"]
            for name, text in texts.items():
                (folder / name).write_bytes(text.encode())
    environment = {}
    for each in container["env"]:
        if reference := each.get("valueFrom", {}).get("secretKeyRef"):
            environment[each["name"]] = secret(reference["name"])[reference["key"]]
        else:
            environment[each["name"]] = f"{root}{each['value']}" if each["value"][0] == "/" else each["value"]
    return container["args"], environment
