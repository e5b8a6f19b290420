"""Certificates for a test's own broker."""

from contextlib import contextmanager
from datetime import UTC, datetime, timedelta

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

from wetwell.bench.broker import Broker


def _certify(path, name, extension, issuer=None, days=1):
    """Gives its name and key, with which it can issue another."""
    key = ec.generate_private_key(ec.SECP256R1())
    subject, now = x509.Name.from_rfc4514_string(f"CN={name}"), datetime.now(UTC)
    issuer_name, issuer_key = issuer or (subject, key)
    valid = now - timedelta(2), now + timedelta(days)
    builder = x509.CertificateBuilder(issuer_name, subject, key.public_key(), 1, *valid)
    if extension:
        builder = builder.add_extension(*extension)
    pem = serialization.Encoding.PEM
    path.write_bytes(builder.sign(issuer_key, hashes.SHA256()).public_bytes(pem))
    path.with_suffix(".key").write_bytes(
        key.private_bytes(pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    )
    return subject, key


def self_signed(folder, stem):
    names = x509.SubjectAlternativeName([x509.DNSName("localhost")])
    _certify(folder / f"{stem}.crt", stem, (names, False))
    return folder / f"{stem}.crt"


@contextmanager
def tls_broker_in(folder):
    certificate = self_signed(folder, "broker")
    config = (
        f"certfile {certificate}\nkeyfile {certificate.with_suffix('.key')}\nallow_anonymous true"
    )
    with Broker(folder, config) as broker:
        broker.certificate = str(certificate)
        yield broker


def by_mosquittos_recipe(folder, name, days):
    """As mosquitto-tls(7) leaves them: the authority lists no uses, the server only its CN."""
    authority = _certify(folder / "ca.crt", "authority", (x509.BasicConstraints(True, None), True))
    _certify(folder / "server.crt", name, None, authority, days)
    return folder / "ca.crt", folder / "server.crt", folder / "server.key"
