"""Every numerical figure of the paper, with its table."""

from collections.abc import Iterator
from pathlib import Path

from matplotlib.figure import Figure

from sweeplab.figures.charts import against_step
from sweeplab.figures.drawing import chart_figure, save_figure
from sweeplab.figures.scene import Scene
from sweeplab.files.atomic import replacing
from sweeplab.files.scenarios import presets
from sweeplab.files.tables import TABLE_WRITERS, Table
from sweeplab.scenario import Scenario
from sweeplab.stepper import solve
from sweeplab.studies.refinement import both_pasts, convergence


def reproduce(folder: Path) -> Iterator[Path]:
    """Write each figure as PDF and PNG, and its table as TSV. Yields each file once written."""
    folder.mkdir(parents=True, exist_ok=True)
    for name, scenario, figure, table in _figures():
        for suffix in (".pdf", ".png", ".tsv"):
            path = folder / f"{name}{suffix}"
            with replacing(path) as file:
                if suffix == ".tsv":
                    TABLE_WRITERS[suffix](file, [table], scenario)
                else:
                    save_figure(figure, file, suffix, scenario)
            yield path


def _figures() -> Iterator[tuple[str, Scenario, Figure, Table]]:
    scenarios = {shape: presets()[f"paper-{shape}"].scenario for shape in ("disk", "stadium")}
    compatible = {}
    for shape, scenario in scenarios.items():
        run = solve(scenario)
        scene = Scene(run)
        scene.show(len(run) - 1)
        yield f"trajectory-{shape}", scenario, scene.figure, run.table()

        studies = {past: convergence(variant) for past, variant in both_pasts(scenario).items()}
        compatible[shape] = studies["compatible"]
        chart = against_step("l2_error", {f"{past} past": study for past, study in studies.items()})
        errors = {f"l2_error_{past}": study.l2_error for past, study in studies.items()}
        yield (
            f"convergence-{shape}",
            scenario,
            chart_figure(chart),
            {"h": compatible[shape].h, **errors},
        )
    for norm in ("product_max", "product_l2"):
        columns = {shape: getattr(study, norm) for shape, study in compatible.items()}
        figure = chart_figure(against_step(norm, compatible))
        yield (
            norm.replace("_", "-"),
            scenarios["disk"],
            figure,
            {"h": compatible["disk"].h, **columns},
        )
