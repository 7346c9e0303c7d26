"""TLS contexts made from a user's files, with errors that name the file and its fault."""

import ssl
from pathlib import Path
from typing import NoReturn


class TlsError(Exception):
    """Its text is the whole message for the user."""


def server_context(certificate: Path, key: Path) -> ssl.SSLContext:
    def encrypted() -> NoReturn:
        # Or OpenSSL would ask on the terminal.
        raise TlsError(f"{key}: the key has a passphrase; give one without")

    client_context(certificate)  # OpenSSL's own error does not say which of the two files is wrong
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.minimum_version = ssl.TLSVersion.TLSv1_2
    try:
        context.load_cert_chain(certificate, key, encrypted)
    except ssl.SSLError as error:
        if error.reason in ("KEY_VALUES_MISMATCH", "NO_CERTIFICATE_ASSIGNED"):
            raise TlsError(f"{key}: it is not the key of the first certificate in {certificate}") from None
        if error.reason and error.reason != "PEM_LIB":
            raise TlsError(f"{certificate} with {key}: OpenSSL refuses them: {error.reason}") from None
        raise TlsError(f"{key}: it holds no private key in PEM form") from None
    except OSError as error:
        raise TlsError(f"{key}: cannot read it: {error.strerror}") from None
    return context


def client_context(authority: Path | None) -> ssl.SSLContext:
    """It trusts the certificates in that file alone, or else the system's. The host's name is checked."""
    try:
        return ssl.create_default_context(cafile=authority)
    except ssl.SSLError:
        raise TlsError(f"{authority}: it holds no certificate in PEM form") from None
    except OSError as error:
        raise TlsError(f"{authority}: cannot read it: {error.strerror}") from None


def handshake_problem(error: OSError) -> str:
    if isinstance(error, ssl.SSLCertVerificationError):
        return (
            f"its certificate is not trusted: {error.verify_message.rstrip('.')}. "
            "Give --tls-ca the file of its issuer, and --host a name that it holds"
        )
    cause = getattr(error, "reason", None) or error.strerror or str(error)
    return f"the TLS handshake failed: {cause}. Check that the venue runs with --tls-cert"
