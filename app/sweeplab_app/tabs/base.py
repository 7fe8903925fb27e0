"""What a study's tab is made of."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeAlias

from sweeplab import Scenario
from sweeplab.figures.charts import Chart
from sweeplab.files.tables import Table
from sweeplab.numeric import Array
from sweeplab.settings import Setting
from sweeplab.studies.base import Progress
from sweeplab_app.protocol.limits import limits

Options: TypeAlias = dict[str, Setting]
Values: TypeAlias = Mapping[str, Any]


class HeatMap(NamedTuple):
    title: str
    labels: Sequence[str]
    axes: Sequence[Array]
    logarithmic: Sequence[bool]
    values: Array


@dataclass(frozen=True)
class Report:
    """`click` makes the first chart a picker: it names the target, ``scenario`` or ``options``,
    and for each axis a key and, if a click should snap to them, its values."""

    findings: Sequence[str]
    charts: Sequence[Chart | HeatMap] = ()
    table: Table = field(default_factory=dict)
    caveats: Sequence[str] = ()
    click: dict[str, Any] | None = None
    offer: dict[str, str] | None = None


@dataclass(frozen=True)
class Tab:
    """`options` may depend on the scenario and on what was chosen. Each starts at its example."""

    title: str
    introduction: str
    report: Callable[[Scenario, Values, Progress], Report]
    options: Callable[[Scenario, Values], Options] = lambda scenario, chosen: {}


def require_steps(duration: float, h: float) -> None:
    limits().require(
        "steps", duration / h, f"this study, with T = {duration:g} and h = {h:.3g},", "steps"
    )
