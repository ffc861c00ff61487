"""The service's credentials: how it enters the broker, and whom it answers."""

import hmac
import json
import ssl
from pathlib import Path

import grpc


class Access:
    def __init__(self, service, named):
        """`named` is a folder that holds SERVICE.json, or that file, or its text."""
        if not named.startswith("{"):
            named = (Path(named, f"{service}.json") if Path(named).is_dir() else Path(named)).read_text()
        self.own = json.loads(named)
        self.tls = self.own["tls"]

    def to_broker(self, url):
        """A user in the URL comes first."""
        names = ("inbox_prefix",) if "@" in url else ("inbox_prefix", "user", "password")
        options = {name: self.own[name] for name in names}
        if self.tls:
            options |= {"tls": ssl.create_default_context(cadata=self.tls["authority"]), "tls_hostname": "broker.rca"}
        return options

    def listen(self, server, address):
        if self.tls:
            pair = (self.tls["private_key"].encode(), self.tls["certificate"].encode())
            server.add_secure_port(address, grpc.ssl_server_credentials([pair]))
        else:
            server.add_insecure_port(address)

    async def check(self, context):
        """An object controller has no commands, and any role that has a token for it may ask the rest."""
        given = dict(context.invocation_metadata()).get("authorization", "").encode()
        if not any(hmac.compare_digest(given, f"Bearer {token}".encode()) for token in self.own["callers"].values()):
            await context.abort(grpc.StatusCode.UNAUTHENTICATED, "the call has no token for this service")

    def sealed(self, message_id):
        """Another service cannot foresee this id, and so cannot have the entry dropped by using the id first."""
        return f"{message_id}:{hmac.new(self.own['key'].encode(), message_id.encode(), 'sha256').hexdigest()[:16]}"
