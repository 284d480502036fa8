"""The address policy as a pure function. Nothing here resolves a name or opens a socket."""

from ipaddress import ip_address, ip_network

import pytest

from stopline.alerts.policy import AddressPolicy
from stopline.errors import InvalidInput

STRICT = AddressPolicy(local=False)
LOCAL = AddressPolicy(local=True)
WIDE_OPEN = AddressPolicy(local=True, allowed=[ip_network("0.0.0.0/0"), ip_network("::/0")])


def ipv6_forms(ipv4):
    """RFC 4291 (mapped, compatible), 2765, 6052, 8215, 3056, 5214 and 4380, in that order."""
    digits = f"{int(ip_address(ipv4)):08x}"
    inverted = f"{int(ip_address(ipv4)) ^ 0xFFFFFFFF:08x}"
    return [
        f"::ffff:{ipv4}",
        f"::{ipv4}",
        f"::ffff:0:{ipv4}",
        f"64:ff9b::{ipv4}",
        f"64:ff9b:1::{ipv4}",
        f"2002:{digits[:4]}:{digits[4:]}::1",
        f"2600::5efe:{ipv4}",
        f"2001:0:808:808::{inverted[:4]}:{inverted[4:]}",
    ]


@pytest.mark.parametrize(
    "address",
    [
        *("169.254.169.254", "169.254.0.1", "fe80::1", "fe80::1%eth0", "224.0.0.1", "ff02::1"),
        *("0.0.0.0", "::", "255.255.255.255", "100.100.100.200", "fd00:ec2::254%1"),
        *ipv6_forms("169.254.169.254"),
        *ipv6_forms("239.1.2.3"),
    ],
)
def test_link_local_multicast_and_metadata_are_refused_whatever_the_settings(address):
    assert "always refused" in WIDE_OPEN.objection(ip_address(address))


@pytest.mark.parametrize(
    "address",
    [
        *("127.0.0.1", "127.9.9.9", "::1", "10.0.0.5", "172.31.255.255", "192.168.1.20"),
        *("100.64.0.1", "192.0.0.8", "198.18.0.1", "fd12::1", "fec0::1"),
        *ipv6_forms("127.0.0.1"),
        *ipv6_forms("10.0.0.5"),
    ],
)
def test_loopback_and_private_need_local_mode_or_the_setting_that_the_refusal_names(address):
    assert LOCAL.objection(ip_address(address)) is None
    assert "add its range to STOPLINE_WEBHOOK_ALLOW" in STRICT.objection(ip_address(address))


@pytest.mark.parametrize(
    "address", ["8.8.8.8", "172.32.0.1", "2600::1", "::ffff:8.8.8.8", "64:ff9b::8.8.8.8"]
)
def test_public_addresses_need_no_setting(address):
    assert STRICT.objection(ip_address(address)) is None


def test_an_allowed_range_opens_itself_and_nothing_else():
    policy = AddressPolicy(
        local=False, allowed=[ip_network("10.1.0.0/16"), ip_network("fd12::/16")]
    )
    for inside in ("10.1.255.255", "::ffff:10.1.0.1", "fd12::7"):
        assert policy.objection(ip_address(inside)) is None
    for outside in ("10.2.0.0", "127.0.0.1", "fd13::7"):
        assert outside in policy.objection(ip_address(outside))


def test_of_a_name_with_several_addresses_only_the_permitted_ones_are_used():
    private, public = ip_address("10.0.0.5"), ip_address("8.8.8.8")
    assert STRICT.permitted([private, public]) == [public]
    with pytest.raises(InvalidInput, match=r"10\.0\.0\.5/32"):
        STRICT.permitted([private])
