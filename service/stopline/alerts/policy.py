"""Decides which IP addresses a webhook may connect to, against server-side request forgery.

It resolves no name and opens no connection.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from ipaddress import IPv4Address, IPv4Network, IPv6Address, IPv6Network, ip_address

from stopline.errors import InvalidInput

Address = IPv4Address | IPv6Address

_RESERVED_NETWORKS = (IPv4Network("0.0.0.0/8"), IPv4Network("240.0.0.0/4"), IPv6Network("::/128"))
# Clouds that serve a machine's credentials outside the link-local range.
_CLOUD_METADATA = frozenset(
    map(ip_address, ("100.100.100.200", "168.63.129.16", "192.0.0.192", "fd00:ec2::254"))
)
_GLOBAL_UNICAST = IPv6Network("2000::/3")
# Not public, though `is_global` says so in some Python releases.
_PROTOCOL_ASSIGNMENTS = IPv4Network("192.0.0.0/24")
# The last 32 bits are an IPv4 address: compatible, mapped, translated and NAT64 forms.
_IPV4_EMBEDDING_NETWORKS = tuple(map(IPv6Network, ("::/96", "::ffff:0:0/96", "::ffff:0:0:0/96")))
_NAT64 = IPv6Network("64:ff9b::/96")
_LOCAL_NAT64 = IPv6Network("64:ff9b:1::/48")
_ISATAP_MARKS = (b"\x00\x00\x5e\xfe", b"\x02\x00\x5e\xfe")


@dataclass(frozen=True, slots=True)
class AddressPolicy:
    """The addresses that webhooks may reach.

    Public addresses are always permitted. Private and loopback ones are permitted in `local` mode,
    or if they are in `allowed`. Link-local, multicast, reserved and cloud metadata addresses never
    are.
    """

    local: bool
    allowed: Sequence[IPv4Network | IPv6Network] = ()

    def permitted(self, addresses: Sequence[Address]) -> list[Address]:
        """Return those of a host's addresses that are permitted. Refuse if there is none."""
        objections = [self.objection(address) for address in addresses]
        if all(objections):
            raise InvalidInput(
                str(objections[0]),
                code="address_not_allowed",
                params={"addresses": list(map(str, addresses))},
                field="url",
            )
        return [
            each for each, objection in zip(addresses, objections, strict=True) if not objection
        ]

    @staticmethod
    def is_outside(addresses: Sequence[Address]) -> bool:
        """Return whether all the addresses are public.

        Only then may a proxy be given the host's name, because it might pick any of them.
        """
        return not any(map(AddressPolicy(local=False).objection, addresses))

    def objection(self, address: Address) -> str | None:
        """Return why the address is refused and how to correct that, or None if it is permitted."""
        reached = _destinations(address)
        for each in reached:
            if kind := _forbidden_kind(each):
                return (
                    f"The receiver's address {each} is {kind}, which is always refused, whatever "
                    "STOPLINE_WEBHOOK_ALLOW holds. Use the receiver's own network address."
                )
        for each in reached:
            if not (self.local or _is_public(each) or any(each in net for net in self.allowed)):
                kind = "a loopback" if each.is_loopback else "a private"
                return (
                    f"The receiver's address {each} is {kind} address. To allow it, add its range "
                    f"to STOPLINE_WEBHOOK_ALLOW, such as {each}/{each.max_prefixlen}, and restart."
                )
        return None


def _destinations(address: Address) -> list[Address]:
    """Return the addresses that a packet can reach, including IPv4 addresses embedded in IPv6."""
    if isinstance(address, IPv4Address):
        return [address]
    address = IPv6Address(address.packed)  # drops a zone, which would defeat comparisons
    if address.is_loopback or address.is_unspecified:
        return [address]
    last_32_bits = IPv4Address(address.packed[12:])
    if any(address in network for network in (*_IPV4_EMBEDDING_NETWORKS, _NAT64)):
        return [last_32_bits]
    reached: list[Address] = [address.sixtofour] if address.sixtofour else [address]
    if address in _LOCAL_NAT64 or address.packed[8:12] in _ISATAP_MARKS:
        reached.append(last_32_bits)
    return [*reached, *(address.teredo or ())]


def _forbidden_kind(address: Address) -> str | None:
    """Name the kind of address, if it is one that no setting can allow."""
    if address.is_link_local:
        return "link-local"
    if address.is_multicast:
        return "multicast"
    if address in _CLOUD_METADATA:
        return "a cloud's metadata service"
    if any(address in network for network in _RESERVED_NETWORKS):
        return "reserved"
    return None


def _is_public(address: Address) -> bool:
    if isinstance(address, IPv6Address):
        return address.is_global and address in _GLOBAL_UNICAST
    return address.is_global and address not in _PROTOCOL_ASSIGNMENTS
