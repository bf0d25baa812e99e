"""The rules alone: nothing here listens."""

import socket

import pytest

from evc.dmi.access import Allowance, access_for, same_origin
from evc.dmi.address import Address, parse_address, url_of
from evc.errors import InputError


@pytest.mark.parametrize(
    ("text", "address"),
    [
        ("8080", ("127.0.0.1", 8080)),
        ("0.0.0.0:80", ("0.0.0.0", 80)),
        ("rig.local:8080", ("rig.local", 8080)),
        ("[::1]:0", ("::1", 0)),
    ],
)
def test_an_address_is_loopback_unless_it_says_otherwise(text, address):
    assert parse_address(text) == address


@pytest.mark.parametrize("text", ["", ":8080", "host", "65536", "-1", "http://a:1", "::1:80"])
def test_anything_else_is_bad_input(text):
    with pytest.raises(InputError, match="PORT or HOST:PORT"):
        parse_address(text)


def test_the_printed_address_can_be_opened():
    assert url_of(Address("::1", 80)) == "http://[::1]:80/"
    assert url_of(Address("0.0.0.0", 80)) == f"http://{socket.gethostname()}:80/"


@pytest.mark.parametrize("bound", ["0.0.0.0", "::", "192.0.2.7"])
def test_beyond_loopback_each_start_has_its_own_token(bound):
    access, other = access_for(bound, bound), access_for(bound, bound)
    assert len(access.token) >= 16
    assert access.admits(access.token)
    assert not any(map(access.admits, ("", other.token, access.token[:-1], "é")))


@pytest.mark.parametrize(
    ("host", "on_loopback", "beyond"),
    [
        ("LocalHost:8080", True, True),
        ("127.0.0.1", True, True),
        ("[::1]:8080", True, True),
        ("192.0.2.7:8080", False, True),
        ("rig.local:8080", False, True),
        ("localhost.example:8080", False, False),
        ("127.0.0.1.example", False, False),
        ("[", False, False),
        ("", False, False),
    ],
)
def test_only_the_machines_own_names_are_answered(host, on_loopback, beyond, monkeypatch):
    monkeypatch.setattr(socket, "gethostname", lambda: "Rig")
    assert access_for("127.0.0.1", "127.0.0.1").knows(host) is on_loopback
    assert access_for("0.0.0.0", "0.0.0.0").knows(host) is beyond


def test_the_origin_must_be_the_host_with_its_port():
    assert same_origin("http://rig:80", "Rig:80")
    assert not any(same_origin(origin, "rig:80") for origin in ("http://rig:81", "null", ""))


def test_an_allowance_is_spent_and_comes_back_at_its_rate():
    allowance = Allowance(per_second=10, burst=3)
    assert [allowance.take(100) for _ in range(3)] == [True] * 3
    assert allowance.take(100.125)
    assert not allowance.take(100.125)
