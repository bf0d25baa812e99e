"""Where the display listens."""

import ipaddress
import os
import re
import socket
from typing import NamedTuple

from evc.errors import InputError, RunError

_FORM = re.compile(r"(?:(?:\[([0-9A-Fa-f:.]+)\]|([A-Za-z0-9.-]+)):)?([0-9]{1,5})")


class Address(NamedTuple):
    host: str
    port: int

    def __str__(self) -> str:
        return f"[{self.host}]:{self.port}" if ":" in self.host else f"{self.host}:{self.port}"


def parse_address(text: str) -> Address:
    match = _FORM.fullmatch(text.strip())
    if match is None or int(match[3]) > 65535:
        raise InputError(f"--dmi: {text!r} is not PORT or HOST:PORT, with a port from 0 to 65535")
    return Address(match[1] or match[2] or "127.0.0.1", int(match[3]))


def listen(address: Address) -> socket.socket:
    family = socket.AF_INET6 if ":" in address.host else socket.AF_INET
    try:
        place = socket.getaddrinfo(*address, family, socket.SOCK_STREAM)[0][4]
    except (socket.gaierror, UnicodeError):
        raise InputError(f"--dmi: the host {address.host} is not known") from None
    try:
        return socket.create_server(place[:2], family=family)
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno else error
        raise RunError(f"--dmi: cannot listen on {address}: {cause}") from None


def url_of(bound: Address) -> str:
    """The wildcard address is of no use in a browser, but the machine's name is."""
    if ipaddress.ip_address(bound.host).is_unspecified:
        bound = bound._replace(host=socket.gethostname())
    return f"http://{bound}/"
