"""Which sites' pages may open a websocket."""

from collections.abc import Iterable

from bokeh.server.util import match_host


def is_allowed(origin: str, hosts: Iterable[str]) -> bool:
    """`hosts` may have a scheme, a port, a path and wildcards, as people write them."""
    return any(match_host(_with_port(origin), _with_port(host)) for host in hosts)


def is_same(origin: str, host: str) -> bool:
    return _with_port(origin) == _with_port(host)


def _with_port(address: str) -> str:
    """As host:port. A browser leaves out 80 and 443 alike, so both become 80."""
    host = address.strip().lower().split("://")[-1].split("/")[0].removesuffix(":443")
    has_port = ":" in host.rpartition("]")[2]
    return host if has_port or host == "*" else f"{host}:80"
