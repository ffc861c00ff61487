"""Certificates for TLS. The authority follows from the key, so it needs no file of its own."""

from collections.abc import Sequence
from datetime import UTC, datetime, timedelta
from ipaddress import ip_address

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.x509.oid import ExtendedKeyUsageOID, NameOID

LIFETIME = timedelta(days=825)
_AUTHORITY = x509.Name([x509.NameAttribute(NameOID.COMMON_NAME, "RCA Rail authority")])
_HOLDER = x509.Name([x509.NameAttribute(NameOID.COMMON_NAME, "RCA Rail")])
_SIGNS_CERTIFICATES = x509.KeyUsage(False, False, False, False, False, True, False, False, False)
_USES = x509.ExtendedKeyUsage([ExtendedKeyUsageOID.SERVER_AUTH, ExtendedKeyUsageOID.CLIENT_AUTH])


def issue_certificate(seed: bytes, names: Sequence[str]) -> tuple[str, str, str]:
    """The authority's certificate, a new one for some host names or addresses, and its private key, in PEM."""
    signer = ec.derive_private_key(int.from_bytes(seed[:31]) + 1, ec.SECP256R1())
    private = ec.generate_private_key(ec.SECP256R1())
    authority = (
        _begun(_AUTHORITY, signer.public_key(), signer)
        .add_extension(x509.BasicConstraints(ca=True, path_length=0), critical=True)
        .add_extension(_SIGNS_CERTIFICATES, critical=True)
    )
    own = (
        _begun(_HOLDER, private.public_key(), signer)
        .add_extension(x509.SubjectAlternativeName(map(_name, names)), critical=False)
        .add_extension(_USES, critical=False)
    )
    pem = serialization.Encoding.PEM
    return (
        authority.sign(signer, hashes.SHA256()).public_bytes(pem).decode(),
        own.sign(signer, hashes.SHA256()).public_bytes(pem).decode(),
        private.private_bytes(pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption()).decode(),
    )


def _begun(
    subject: x509.Name, public: ec.EllipticCurvePublicKey, signer: ec.EllipticCurvePrivateKey
) -> x509.CertificateBuilder:
    now = datetime.now(UTC)
    return (
        x509.CertificateBuilder(_AUTHORITY, subject, public, x509.random_serial_number())
        .not_valid_before(now - timedelta(days=1))
        .not_valid_after(now + LIFETIME)
        .add_extension(x509.SubjectKeyIdentifier.from_public_key(public), critical=False)
        .add_extension(x509.AuthorityKeyIdentifier.from_issuer_public_key(signer.public_key()), critical=False)
    )


def _name(text: str) -> x509.GeneralName:
    try:
        return x509.IPAddress(ip_address(text))
    except ValueError:
        return x509.DNSName(text)
