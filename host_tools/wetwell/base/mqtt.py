"""Where the broker is, and a client that is ready to connect to it."""

import hashlib
import secrets
import ssl
from dataclasses import dataclass, field
from pathlib import Path

from paho.mqtt.client import Client
from paho.mqtt.enums import CallbackAPIVersion

from wetwell.base.errors import InputError
from wetwell.language.text import Text

CONNECT_TIMEOUT_S = 5


@dataclass(frozen=True)
class Link:
    host: str
    port: int
    prefix: str = "wetwell"
    user: str | None = None
    password: str | None = field(default=None, repr=False)
    tls: bool = False  # trusting the system's authorities, unless there is a `ca`
    ca: Path | None = None

    def __post_init__(self) -> None:
        if not self.host or self.host.count(":") == 1 or any(c in self.host for c in "/@ "):
            # The text is not repeated, since a URL may hold a password.
            raise InputError(
                Text("--host takes a name or an address alone. The port goes in --port")
            )
        if not 1 <= self.port <= 65535:
            raise InputError(Text("--port takes 1 to 65535, not {port}", port=self.port))
        if (
            not self.prefix.isprintable()
            or "" in self.prefix.split("/")
            or {*self.prefix} & {*"+#"}
        ):
            raise InputError(
                Text(
                    "--prefix takes topic levels, such as city/wetwell, not {prefix!r}",
                    prefix=self.prefix,
                )
            )

    def __str__(self) -> str:
        return f"{self.host}:{self.port}"

    def client(self, token: str) -> Client:
        """Each database and prefix has a session of its own, which the broker keeps."""
        session = hashlib.sha256(f"{token} {self.prefix}".encode()).hexdigest()[:16]
        return self._prepared(
            Client(
                CallbackAPIVersion.VERSION2,
                f"wetwell{session}",
                clean_session=False,
                manual_ack=True,
            )
        )

    def passing_client(self) -> Client:
        """One that leaves nothing behind at the broker."""
        return self._prepared(Client(CallbackAPIVersion.VERSION2, f"wetwell{secrets.token_hex(8)}"))

    def _prepared(self, client: Client) -> Client:
        client.connect_timeout = CONNECT_TIMEOUT_S
        if self.user is not None:
            client.username_pw_set(self.user, self.password)
        if self.tls or self.ca:
            client.tls_set_context(self._trust())
        return client

    def _trust(self) -> ssl.SSLContext:
        try:
            if self.ca is None:
                return ssl.create_default_context()
            data = self.ca.read_bytes()
            if not data:
                raise ValueError("empty")  # an empty one would trust the system's authorities
            pem = b"-----BEGIN" in data
            trust = ssl.create_default_context(
                cadata=data.decode("ascii", "ignore") if pem else data
            )
            # Since Python 3.13 an authority must list its key's uses, and Mosquitto's recipe makes
            # one that does not. The chain, the name and the dates are still checked.
            trust.verify_flags &= ~ssl.VERIFY_X509_STRICT
            return trust
        except (ssl.SSLError, ValueError) as error:
            raise InputError(Text("--ca {ca} holds no certificate", ca=self.ca)) from error
        except OSError as error:
            raise InputError(
                Text("cannot read --ca {ca}: {strerror}", ca=self.ca, strerror=error.strerror)
            ) from error
