"""Exit with status 0 only if the server in this container says that it is healthy."""

import os
import sys
from http.client import HTTPConnection

connection = HTTPConnection("127.0.0.1", int(os.environ.get("PORT", "5006")), timeout=8)
prefix = os.environ.get("SWEEPLAB_PREFIX", "").strip("/")
connection.request("GET", f"/{prefix}/health" if prefix else "/health")
sys.exit(connection.getresponse().status != 200)
