"""Host name checks that the service and the client share."""

import ipaddress


def is_loopback(host: str) -> bool:
    """Return whether `host` is "localhost" or a loopback address. It makes no DNS query."""
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"
