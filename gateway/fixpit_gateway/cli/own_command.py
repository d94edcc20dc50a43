"""What to type in another terminal to run this fixpit."""

import os
import re
import shlex
import socket
import subprocess
import sys
import sysconfig
from pathlib import Path


def own_command() -> str:
    """Never a bare `fixpit`: this process's PATH, set by dev.py or an activated environment, is not that terminal's."""
    if os.environ.get("FIXPIT_IMAGE"):  # the log is read outside the container
        name = socket.gethostname()
        if "KUBERNETES_SERVICE_HOST" in os.environ:
            return f"kubectl exec {name} -- fixpit"
        program = "podman" if Path("/run/.containerenv").exists() else "docker"
        return f"{program} exec {name if re.fullmatch('[0-9a-f]{12}', name) else 'CONTAINER'} fixpit"
    script = "fixpit.exe" if os.name == "nt" else "fixpit"
    places = (Path(sys.argv[0]).absolute(), Path(sysconfig.get_path("scripts"), script))
    found = next((path for path in places if path.name == script and path.is_file()), None)
    words = [str(found)] if found else [sys.executable, "-P", "-m", "fixpit_gateway"]
    return subprocess.list2cmdline(words) if os.name == "nt" else shlex.join(words)
