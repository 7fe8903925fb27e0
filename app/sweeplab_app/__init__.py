"""The simulator, as a Panel component.

A request goes through the folders in this order: `browser`, `hosting`, `component`, `protocol`,
`desk`, and then `visit` or `tabs`.
"""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from sweeplab_app.component.simulator import Simulator

__all__ = ["Simulator"]


def __getattr__(name: str) -> Any:
    # Worker processes import this package too, and have no use for Panel.
    if name == "Simulator":
        from sweeplab_app.component.simulator import Simulator

        return Simulator
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
