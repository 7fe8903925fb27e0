"""Where the page is served."""

import re
from dataclasses import dataclass

from sweeplab.errors import refusal


@dataclass(frozen=True)
class Site:
    """The options of `sweeplab serve`, which docs/hosting.md explains."""

    port: int
    address: str
    origins: list[str]
    prefix: str
    proxied: bool

    def __post_init__(self) -> None:
        if not re.fullmatch(r"[\w/.~-]*", self.prefix):
            raise refusal("--prefix", self.prefix, "must be a path such as /sweeplab")
