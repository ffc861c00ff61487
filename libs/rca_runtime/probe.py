"""`python -m rca_runtime.probe HOST:PORT`: a container's health check. Exit status 0 if the server is serving.

It reads RCA_CREDENTIALS, the container's folder, by itself: this runs every few seconds, and imports are dear.
"""

import json
import os
import sys
from pathlib import Path
from typing import Any

import grpc
from grpc_health.v1 import health_pb2, health_pb2_grpc


def is_serving(address: str, credentials: Path | None = None) -> bool:
    """`credentials` is the file of the server itself. It is needed only with TLS."""
    options: list[tuple[str, Any]] = [("grpc.enable_http_proxy", 0)]
    own = json.loads(credentials.read_bytes()) if credentials else {}
    if tls := own.get("tls"):
        options.append(("grpc.ssl_target_name_override", f"{own['role']}.{own['area'].replace('_', '-')}.rca"))
        channel = grpc.secure_channel(address, grpc.ssl_channel_credentials(tls["authority"].encode()), options)
    else:
        channel = grpc.insecure_channel(address, options)
    with channel:
        health: Any = health_pb2_grpc.HealthStub(channel)
        try:
            answer = health.Check(health_pb2.HealthCheckRequest(), timeout=3)
        except grpc.RpcError:
            return False
    return bool(answer.status == health_pb2.HealthCheckResponse.SERVING)


if __name__ == "__main__":
    files = sorted(Path(folder).glob("*.json")) if (folder := os.environ.get("RCA_CREDENTIALS")) else []
    servers = [file for file in files if json.loads(file.read_bytes())["callers"]]
    sys.exit(0 if is_serving(sys.argv[1], *servers[:1]) else 1)
