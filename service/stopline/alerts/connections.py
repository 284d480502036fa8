"""TLS settings for outgoing connections, and explanations of connection errors."""

import os
import socket
import ssl

import httpx

from stopline.errors import InvalidInput

# OpenSSL's X509_V_ERR_* codes. Python checks the first two kinds strictly from 3.13 on.
_KEY_USAGE = (32, 92)
_OTHER_EXTENSIONS = (85, 86, 89)
_UNKNOWN_AUTHORITY = (2, 18, 19, 20, 21)
_ADVICE_BY_VERIFY_CODE = {
    _KEY_USAGE: "Issue its CA's certificate again with keyUsage=critical,keyCertSign,cRLSign.",
    _OTHER_EXTENSIONS: (
        "Issue its CA's certificate again with basicConstraints=critical,CA:TRUE, "
        "keyUsage=critical,keyCertSign,cRLSign and subjectKeyIdentifier=hash, "
        "and its own with authorityKeyIdentifier=keyid."
    ),
    _UNKNOWN_AUTHORITY: "Add its CA to the system's store, or name the CA's file in SSL_CERT_FILE.",
}


def create_tls_context() -> ssl.SSLContext:
    """Return a TLS context that trusts httpx's certificate authorities and the system's."""
    try:
        tls = httpx.create_ssl_context()
    except OSError:
        raise InvalidInput(
            "SSL_CERT_FILE does not name a readable file of certificates.",
            code="unreadable_certificates",
        ) from None
    tls.load_default_certs()  # a lab's own authority is in the system's store
    return tls


def explain_connection_error(error: BaseException, peer: str, handshake: str | None) -> str | None:
    """Return a message for a known DNS, TLS or socket error among the causes of `error`, or None.

    `peer` is what the message calls the other side, such as "mail server". `handshake` is the
    protocol's name if the error came while TLS was being set up.
    """
    cause: BaseException | None = error
    while cause is not None:
        if isinstance(cause, socket.gaierror):
            return f"The {peer}'s host name was not found."
        if isinstance(cause, ssl.SSLCertVerificationError):
            refusal = f"The {peer}'s certificate was refused: {cause.verify_message.rstrip('.')}."
            advice = [
                text for codes, text in _ADVICE_BY_VERIFY_CODE.items() if cause.verify_code in codes
            ]
            return " ".join([refusal, *advice])
        if isinstance(cause, ssl.SSLError):
            if handshake:
                check = f"Check that the {peer} speaks {handshake} on this port."
                return f"The TLS handshake failed. {check}"
        elif isinstance(cause, OSError) and cause.errno:
            # Windows' codes map poorly to errno. Elsewhere asyncio puts the address in strerror.
            is_from_windows = getattr(cause, "winerror", None)
            reason = str(cause.strerror) if is_from_windows else os.strerror(cause.errno)
            return f"The connection failed: {reason.rstrip('.')}."
        cause = cause.__cause__ or cause.__context__
    return None
