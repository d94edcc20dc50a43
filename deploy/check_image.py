"""Build deploy/Dockerfile from HEAD and trade against it, with no Docker engine and no image registry.

Run it as root on Debian, with buildah, debootstrap and fixpit installed. A minimal Debian with Python stands in for
the base image, and packages come from wherever this machine's apt and pip get theirs. FIXPIT_COMPILE is passed on.
"""

import argparse
import json
import os
import platform
import shutil
import signal
import socket
import ssl
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from fixpit_client import Venue

REPOSITORY = Path(__file__).resolve().parent.parent
CALL = "XYZ301220C00100000"
TOKEN = "image-check"


def run(*command: str | Path) -> str:
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout.strip()


def check(what: str, found: object, expected: object) -> None:
    if found != expected:
        sys.exit(f"FAILED {what}: expected {expected!r}, found {found!r}")
    print(f"ok     {what}", flush=True)


def bootstrap(root: Path) -> None:
    """Like the official Python image, it has the headers but no compiler."""
    if root.exists():
        return
    suite, unfinished = platform.freedesktop_os_release()["VERSION_CODENAME"], root.with_suffix(".part")
    mirrors = run("apt-get", "indextargets", "--format", "$(REPO_URI)", "Origin: Debian", f"Codename: {suite}").split()
    if not mirrors:
        sys.exit(f"apt knows no mirror of Debian {suite}; run apt-get update")
    shutil.rmtree(unfinished, ignore_errors=True)
    packages = "--include=ca-certificates,python3,python3-venv,libpython3-dev"
    run("debootstrap", "--variant=minbase", packages, suite, unfinished, mirrors[0])
    for package in unfinished.glob("var/cache/apt/archives/*.deb"):
        package.unlink()

    shutil.copy(os.environ.get("PIP_CERT") or ssl.get_default_verify_paths().cafile, unfinished / "etc/pip-ca.pem")
    settings = dict(line.split("=", 1) for line in run(sys.executable, "-m", "pip", "config", "list").splitlines())
    index = (settings.get(":env:.index-url") or settings.get("global.index-url", "")).strip("'")
    pip_conf = "[global]\ncert = /etc/pip-ca.pem\ntimeout = 120\n" + (f"index-url = {index}\n" if index else "")
    (unfinished / "etc/pip.conf").write_text(pip_conf)
    unfinished.rename(root)


class Image:
    """Built and run in a store of its own, under `folder`."""

    def __init__(self, folder: Path, base_root: Path) -> None:
        self.buildah = ["buildah", "--storage-driver=vfs", f"--root={folder}/store", f"--runroot={folder}/run"]
        base = run(*self.buildah, "from", "scratch")
        run(*self.buildah, "add", base, base_root, "/")
        run(*self.buildah, "config", "--env=PATH=/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin", base)
        run(*self.buildah, "commit", "--quiet", "--rm", "--format=docker", base, "stand-in")

        source = folder / "source"
        run("git", "-C", REPOSITORY, "archive", "--output", folder / "source.tar", "HEAD")
        source.mkdir()
        run("tar", "-xf", folder / "source.tar", "-C", source)
        arguments = ["--build-arg=BASE_IMAGE=stand-in", f"--build-arg=FIXPIT_COMPILE={os.getenv('FIXPIT_COMPILE', '')}"]
        build = ["bud", "--isolation=chroot", "--pull-never", "--format=docker", "--tag=fixpit", *arguments]
        subprocess.run([*self.buildah, *build, "-f", "deploy/Dockerfile", "."], cwd=source, check=True)

        self.config = json.loads(run(*self.buildah, "inspect", "--type=image", "fixpit"))["Docker"]["config"]
        self.container = run(*self.buildah, "from", "--pull-never", "fixpit")
        self.options: list[str] = []

        # An engine fills a new volume from the image's own folder, with its owner and mode.
        run("cp", "-a", Path(run(*self.buildah, "mount", self.container), "data"), folder / "volume")
        self.options.append(f"--volume={folder}/volume:/data")

    def command(self, *words: str) -> list[str]:
        return [*self.buildah, "run", "--isolation=chroot", *self.options, self.container, "--", *words]

    def succeeds(self, *words: str) -> bool:
        return subprocess.run(self.command(*words), capture_output=True, stdin=subprocess.DEVNULL).returncode == 0

    def is_healthy(self) -> bool:
        return self.succeeds(*self.config["Healthcheck"]["Test"][1:])

    @contextmanager
    def serving(self) -> Iterator[tuple[subprocess.Popen[str], int]]:
        """Run the image's own command. Give the runner, and the id of the process that an engine would signal."""
        words = self.command("sh", "-c", 'echo $$; exec "$@"', "sh", *self.config["Entrypoint"], *self.config["Cmd"])
        with subprocess.Popen(words, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, text=True) as runner:
            assert runner.stdout is not None
            pid = int(runner.stdout.readline())
            try:
                check("it prints the ready line", runner.stdout.readline()[:13], "fixpit ready ")
                yield runner, pid
            finally:
                if runner.poll() is None:
                    print("killing the venue, which buildah reports as an error", flush=True)
                    with suppress(ProcessLookupError):
                        os.kill(pid, signal.SIGKILL)


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return int(listener.getsockname()[1])


def exercise(image: Image, folder: Path) -> None:
    port, mounted = free_port(), folder / "venue.toml"
    mounted.write_text((folder / "source/config/test.toml").read_text().replace("[venue]", '[venue]\ncomp_id = "IMG"'))
    mounted.chmod(0o644)
    # The container shares this machine's network, so it is kept to loopback.
    variables = {"HOST": "127.0.0.1", "FIX_PORT": 0, "HTTP_PORT": port, "API_TOKEN": TOKEN, "CONFIG": "/venue.toml"}
    image.options += [f"--env=FIXPIT_{name}={value}" for name, value in variables.items()]
    image.options.append(f"--volume={mounted}:/venue.toml:ro")
    url, stop = f"http://127.0.0.1:{port}", signal.Signals[image.config["StopSignal"]]

    check("the data directory is a volume", list(image.config["Volumes"]), ["/data"])
    check("the packaged test venue is valid", image.succeeds("fixpit", "check", "/etc/fixpit/test.toml"), True)
    check("it has no compiler", image.succeeds("sh", "-c", "command -v gcc"), False)
    check("it cannot change its own code", image.succeeds("touch", "/opt/fixpit/bin/fixpit"), False)
    check("the health check fails while nothing runs", image.is_healthy(), False)

    with image.serving() as (runner, pid), Venue.attach(url, token=TOKEN) as venue:
        check("it is not root", Path(f"/proc/{pid}").stat().st_uid, 10001)
        check("the health check passes", image.is_healthy(), True)
        check("it reads the mounted file", venue.comp_id, "IMG")
        build = venue.api.get_venue()["build"]
        wanted = {"0": "interpreted", "1": "compiled"}.get(os.getenv("FIXPIT_COMPILE", ""))
        if wanted:
            check(f"it is the {wanted} build", build, wanted)
        seller = venue.client("CLIENT1")
        resting = seller.sell(10, CALL, "1.00")
        check("it trades", venue.client("CLIENT2").buy(4, CALL, "1.00").filled, 4)
        os.kill(pid, stop)
        check("SIGTERM logs clients out", seller.expect("5")[58].partition(":")[0], "SHUTTING_DOWN")
        check("SIGTERM ends it with status 0", runner.wait(60), 0)

    with image.serving(), Venue.attach(url, token=TOKEN) as venue:
        check("an order survives a restart", venue.api.get_order(resting.id)["leaves"], 6)
        check("and still trades", venue.client("MM1").buy(2, CALL, "1.00").filled, 2)

    with image.serving(), Venue.attach(url, token=TOKEN) as venue:
        check("a fill survives SIGKILL", venue.api.get_order(resting.id)["leaves"], 4)
    size = run(*image.command("du", "-sm", "/opt/fixpit")).split()[0]
    print(f"The image works: the {build} build, {size} MiB over its base.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--base", type=Path, metavar="DIR", help="keep the stand-in base here, to use it again")
    base = parser.parse_args().base
    missing = [name for name in ("apt-get", "buildah", "debootstrap", "git") if shutil.which(name) is None]
    if missing or os.geteuid():
        parser.error(f"install {', '.join(missing)}" if missing else "run it as root")
    with tempfile.TemporaryDirectory(prefix="fixpit-image-") as name:
        folder = Path(name)
        root = (base or folder).absolute() / "debian"
        bootstrap(root)
        exercise(Image(folder, root), folder)


if __name__ == "__main__":
    main()
