"""One connection to the broker, as a role."""

import logging
import random
import re
import ssl
from collections.abc import Awaitable, Callable
from contextlib import suppress
from typing import Any
from urllib.parse import unquote

import nats.errors
from nats.aio.client import Client

from rca_runtime.credentials import BROKER, EVERY_AREA, Credentials, inbox_prefix, tls_name, user_name
from rca_runtime.errors import LiveError
from rca_runtime.roles import OPERATOR, ROLES

_USER = re.compile(r"(?:^|(?<=//))([^/]*)@")
_ONLY_AN_ID = re.compile(rb"NATS/1\.0\r\nNats-Msg-Id: ([!-~]+)\r\n\r\n")
_BETWEEN_URLS = re.compile(r"\s*,\s*(?=\w+://|$)")

# uvloop says this of asyncio's own stream reader whenever a TLS connection ends.
logging.getLogger("asyncio").addFilter(lambda record: "eof_received() has no effect" not in str(record.msg))


def without_credentials(url: str) -> str:
    return _USER.sub("", url)


def with_credentials(url: str, user: str, password: str) -> str:
    return re.sub(r"\w+://|^", rf"\g<0>{user}:{password}@", without_credentials(url))


def without_operator(url: str) -> str:
    """The operator's password in a URL is for other clients: a role that is given such a URL keeps to its own."""
    return without_credentials(url) if _user_in(url) == user_name(EVERY_AREA, OPERATOR) else url


def _user_in(url: str) -> str:
    found = _USER.search(url)
    return unquote(found[1].partition(":")[0]) if found else ""


class Connection(Client):
    role = ""
    """Empty unless the broker has let it in as one of our users."""

    @property
    def asks_for_credentials(self) -> bool:
        return bool(self._server_info.get("auth_required"))

    @property
    def is_clustered(self) -> bool:
        return bool(self._server_info.get("cluster"))

    async def open(self, url: str, credentials: Credentials, note: Callable[[Exception], Awaitable[None]]) -> None:
        """Of several URLs between commas it takes any one. A user in the URL takes the place of the role's."""
        url = random.choice([each for each in _BETWEEN_URLS.split(url.strip()) if each] or [url])
        url = url if credentials.role == OPERATOR else without_operator(url)
        options: dict[str, Any] = {}
        if not (user := _user_in(url)):
            user = credentials.user
            options |= {"user": user, "password": lambda: credentials.password if self.asks_for_credentials else ""}
        if (role := user.partition(".")[0]) in ROLES and "." in user:
            options["inbox_prefix"] = inbox_prefix(user)
        if credentials.tls:
            context = ssl.create_default_context(cadata=credentials.tls.authority)
            options |= {"tls": context, "tls_hostname": tls_name(credentials.area, BROKER)}
        name = f"the broker at {without_credentials(url)}"
        try:
            await self.connect(
                url,
                allow_reconnect=False,
                max_reconnect_attempts=1,
                reconnect_time_wait=0,
                ping_interval=10,
                error_cb=note,
                **options,
            )
        except ssl.SSLCertVerificationError as error:
            wanted = "one made with the same key" if credentials.tls else "RCA_TLS=1 here too"
            raise LiveError(f"{name} has a certificate that is not trusted; expected {wanted}") from error
        except nats.errors.SecureConnWantedError as error:
            raise LiveError(f"{name} does not offer TLS; expected RCA_TLS=1 there too") from error
        except nats.errors.Error as error:
            if "authorization violation" not in str(error).lower():
                raise
            who = user if "inbox_prefix" in options else "the user in its URL"
            raise LiveError(
                f"{name} does not let {who} in; expected credentials from its key, for one of its areas"
            ) from error
        self.role = role if self.asks_for_credentials and "inbox_prefix" in options else ""

    async def _process_headers(self, headers: Any) -> dict[str, str] | None:
        """A stored entry with headers that nats-py cannot parse would otherwise break every connection to read it."""
        if headers and (found := _ONLY_AN_ID.fullmatch(headers)):  # Nearly every entry. This is much quicker.
            return {"Nats-Msg-Id": found[1].decode()}
        with suppress(ValueError, IndexError):
            return await super()._process_headers(headers)
        return None
