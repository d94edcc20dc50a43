"""The image's health check: exit 0 if /healthz answers 200, and otherwise say why not."""

import os
import sys
from http.client import HTTPConnection, HTTPException

host = os.environ.get("FIXPIT_HOST", "")
host = {"": "127.0.0.1", "0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
given = os.environ.get("FIXPIT_HTTP_PORT", "")
port = int(given) if given and "://" not in given else 9879  # a Kubernetes Service may have set it to its address
try:
    connection = HTTPConnection(host, port, timeout=4)  # urllib would go through the container's HTTP_PROXY
    connection.request("GET", "/healthz")
    response = connection.getresponse()
    if response.status != 200:
        sys.exit(f"/healthz answered {response.status}: {response.read(500).decode(errors='replace')}")
except (OSError, HTTPException) as error:
    sys.exit(f"nothing answers on port {port} of {host}: {error}")
