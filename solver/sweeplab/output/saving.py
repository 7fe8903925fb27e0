"""Write a run or a study's result as a table, a figure, an animation or a web page."""

import os
from collections.abc import Callable, Collection, Mapping, Sequence
from importlib.metadata import entry_points
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple, TypeAlias

from sweeplab.core.atomic import replacing
from sweeplab.core.errors import InputError, Message, refusal, warn_of
from sweeplab.core.progress import Progress, ignore_progress, progress_between
from sweeplab.engine.bodies import body_of
from sweeplab.model.scenario import Scenario
from sweeplab.output.figures.charts import Chart, HeatMap
from sweeplab.output.figures.plotting import check_result, chosen_charts
from sweeplab.output.figures.view import View, checked_view, drawable_run, row_at
from sweeplab.output.files.records import document_or_reason, record_of
from sweeplab.output.files.scenarios import save_scenario
from sweeplab.output.files.tables import TABLE_WRITERS, Table, write_table
from sweeplab.run.recording import Recording, Replay, recording_of
from sweeplab.run.signals import SIGNALS
from sweeplab.run.trajectory import Trajectory
from sweeplab.studies.base import Study

# The values, by the key of a setting, for which a web page holds a run.
VariedSettings: TypeAlias = Mapping[str, Sequence[float]]

TABLE_FORMATS = tuple(TABLE_WRITERS)
FIGURE_FORMATS = (".svg", ".pdf", ".png")
STUDY_FORMATS = (*TABLE_FORMATS, *FIGURE_FORMATS)
RUN_FORMATS = (*STUDY_FORMATS, ".gif", ".html")
FORMATS_WITHOUT_RECORD = (".csv", ".tsv")
FORMATS_WITH_OPTION = {
    "t": (*FIGURE_FORMATS, ".html"),
    "layers": (*FIGURE_FORMATS, ".gif", ".html"),
    "chart": FIGURE_FORMATS,
    "vary": (".html",),
}
MAX_ANIMATION_FRAMES = 300
# Chromium opens no data: URL of more than 2 MiB, and base64 makes a page larger by a third.
MAX_EMBEDDED_PAGE_BYTES = 1_500_000
DEFAULT_VIEW = View()


class WriteResult(NamedTuple):
    """The outcome of writing a run to a file.

    Attributes:
        steps: The number of steps that were computed.
        failure: The reason why the run stopped early, or an empty message if it did not.
        notices: The notices about the run and about the file.
    """

    steps: int
    failure: Message
    notices: list[Message]


def save(
    result: Trajectory | Study | Scenario | None = None,
    path: str | os.PathLike[str] | None = None,
    *,
    t: float | None = None,
    layers: Collection[str] | None = None,
    chart: str | None = None,
    vary: VariedSettings | None = None,
    scenario: Scenario | None = None,
    max_bytes: float | None = None,
) -> None:
    """Write a run, a study's result or a scenario to a file.

    A result's file also records its scenario, which `load` reads back from every format but CSV and
    TSV. If the scenario cannot be recorded, as when it has a Python function, the file is written
    without it and a `Notice` warning says so. An existing file is replaced only on success.

    Args:
        result: A `Trajectory`, the result of a function in `sweeplab.studies`, or a `Scenario`. A
            scenario is written as a scenario file in TOML, whatever the path's ending.
        path: The file to write, whose ending chooses a result's format. ``.csv``, ``.tsv``,
            ``.json`` and ``.npz`` give a table, and ``.svg``, ``.pdf`` and ``.png`` a figure. For a
            run, ``.gif`` gives an animation. For a planar run from step 0, ``.html`` gives a web
            page that plays without a server.
        t: The time up to which a figure shows a run, or at which a web page opens. It must lie
            within the run. By default the whole run is shown.
        layers: The parts of a run that a figure, an animation or a web page shows. `plot` lists
            their names.
        chart: The name of the one chart of a study that a figure shows. `plot` lists the names. By
            default the figure has all the study's charts.
        vary: For a web page, two or more values for each of one or two settings, such as
            ``{"epsilon": [0.5, 1, 2]}``. The page holds a run for every combination, and has a
            slider for each setting.
        scenario: Another name for `result`. Give only one of the two.
        max_bytes: For a scenario, the largest size of its file, as in `load`. The default is
            128 MB, and ``math.inf`` lifts the limit.

    Raises:
        InputError: An argument is not allowed, or does not suit the result or the format. It is
            also raised for a `Scenario` that no file can hold, a web page that could exceed 50 MB,
            and the table of a later chunk whose `Stepper` was not asked for every signal.
        OSError: The file cannot be written.
    """
    if not isinstance(path, str | os.PathLike):
        raise refusal("path", path, "must be the path of a file")
    if scenario is not None and result is not None:
        raise refusal("scenario", scenario, "is another name for result: give only one of them")
    result = scenario if result is None else result
    path = Path(path)
    options = {"t": t, "layers": layers, "chart": chart, "vary": vary}
    if isinstance(result, Scenario):
        warn_of(_save_scenario(result, path, options, max_bytes))
        return
    if max_bytes is not None:
        raise refusal("max_bytes", max_bytes, "is only for a scenario, since a result has no limit")
    check_result(result, **options)
    suffix = format_of("path", path, STUDY_FORMATS if isinstance(result, Study) else RUN_FORMATS)
    for name, value in options.items():
        check_option(name, value, suffix)
    with replacing(path) as file:
        if isinstance(result, Study):
            notices = write_study(result, file, suffix, chart)
        else:
            assert result is not None
            _check_signals(result, suffix)
            view = DEFAULT_VIEW if suffix in TABLE_FORMATS else checked_view(result, t, layers)
            written = write_run(result, file, suffix, view, vary=vary)
            notices = [notice for notice in written.notices if notice not in result.notices]
    warn_of(notices)


def _check_signals(run: Trajectory, suffix: str) -> None:
    """Refuse to tabulate a later chunk of a stepper that was not asked for all the signals."""
    missing = [name for name in SIGNALS if name not in run.signals]
    if (
        run.first
        and missing
        and suffix in TABLE_FORMATS
        and body_of(run.scenario).tabulates_signals
    ):
        raise InputError(f"a table needs every signal: use Stepper(scenario, signals={[*SIGNALS]})")


def _save_scenario(
    scenario: Scenario, path: Path, options: Mapping[str, object], max_bytes: float | None
) -> list[Message]:
    """Write a scenario file.

    Returns:
        A notice if the path's ending suggests that the user meant to save a run.
    """
    for name, value in options.items():
        if value is not None:
            raise refusal(name, value, "is only for a result, such as simulate(scenario)")
    save_scenario(scenario, path, max_bytes)
    if path.suffix.lower() not in RUN_FORMATS:
        return []
    text = f"{path} is a scenario file, in TOML. For its run, save simulate(scenario)."
    return [Message(text, "scenario-file", "path")]


def format_of(key: str, path: Path, allowed: Collection[str]) -> str:
    """Return the path's ending in lower case. If it is not `allowed`, refuse the argument `key`."""
    if path.suffix.lower() not in allowed:
        raise refusal(key, str(path), f"must end in one of {', '.join(allowed)}")
    return path.suffix.lower()


def check_option(key: str, value: object, suffix: str) -> None:
    """Raise `InputError` if an option is given that a file of this format would ignore."""
    formats = FORMATS_WITH_OPTION[key.removeprefix("--")]
    if value is not None and suffix not in formats:
        raise refusal(key, value, f"is only for {', '.join(formats)}, and not for {suffix}")


def about_record(scenario: Scenario | None, suffix: str) -> list[Message]:
    """Return a notice if this format records a scenario, but this one cannot be recorded."""
    reason = "" if suffix in FORMATS_WITHOUT_RECORD else document_or_reason(scenario)[1]
    if not reason:
        return []
    return [Message(f"The file will not open as a scenario: {reason}.", "scenario-left-out")]


def about_size(file: BinaryIO, suffix: str) -> list[Message]:
    """Return a notice if the file that has just been written is a page too large to embed."""
    if suffix != ".html" or file.tell() <= MAX_EMBEDDED_PAGE_BYTES:
        return []
    text = (
        f"This page has {file.tell() / 1e6:.2f} MB. It plays as a file of its own, but above "
        f"{MAX_EMBEDDED_PAGE_BYTES / 1e6:g} MB it may be blank where it is embedded as a data: "
        "URL, as by Quarto's embed-resources."
    )
    return [Message(text, "large-page")]


def write_study(
    study: Study, file: BinaryIO, suffix: str, chart: str | None = None
) -> list[Message]:
    """Write a study's table or its charts, whichever the format `suffix` holds.

    A figure has all the charts, unless `chart` names one.

    Returns:
        The notices about the file.
    """
    if suffix in TABLE_FORMATS:
        return write_table_or_charts(study.table(), [], study.scenario, file, suffix)
    return write_table_or_charts({}, chosen_charts(study, chart), study.scenario, file, suffix)


def write_table_or_charts(
    table: Table,
    charts: Sequence[Chart | HeatMap],
    scenario: Scenario | None,
    file: BinaryIO,
    suffix: str,
) -> list[Message]:
    """Write the `table` or the `charts`, whichever the format `suffix` holds.

    Returns:
        The notices about the file, which records `scenario` if it can.
    """
    if suffix in TABLE_FORMATS:
        write_table([table], file, suffix, scenario)
    else:
        # This import is slow, so it waits until it is needed.
        from sweeplab.output.figures.drawing import chart_figure, save_figure

        save_figure(chart_figure(charts), file, suffix, record_of(scenario))
    return about_record(scenario, suffix)


def write_run(
    run: Scenario | Trajectory,
    file: BinaryIO,
    suffix: str,
    view: View = DEFAULT_VIEW,
    progress: Progress = ignore_progress,
    max_frames: int = MAX_ANIMATION_FRAMES,
    vary: VariedSettings | None = None,
) -> WriteResult:
    """Write a run in the format `suffix`. If the run stops early, its steps so far are written.

    Args:
        run: A finished run, or a scenario. A scenario is run up to T and written chunk by chunk, so
            its steps need not fit in memory.
        file: The open file to write to.
        suffix: One of `RUN_FORMATS`.
        view: What a figure, an animation or a web page shows.
        progress: A function that is called with the fraction of the work that is done.
        max_frames: The largest number of frames in an animation.
        vary: For a web page, the values of the settings that get a slider.

    Returns:
        The number of steps, the reason for an early stop, and the notices.
    """
    scenario = run.scenario if isinstance(run, Trajectory) else run
    if suffix == ".html":
        written = _page_writer()(run, file, view, vary, progress)
    else:
        if suffix in TABLE_FORMATS:
            recording = recording_of(run, None if body_of(scenario).tabulates_signals else ())
            tables = (chunk.table() for chunk in recording.chunks(progress))
            write_table(tables, file, suffix, scenario)
        else:
            recording = recording_of(run, view.signals(scenario))
            _write_picture(recording, file, suffix, record_of(scenario), view, progress, max_frames)
        written = WriteResult(recording.n - recording.first, recording.failure, recording.notices)
    about_file = about_record(scenario, suffix) + about_size(file, suffix)
    return written._replace(notices=written.notices + about_file)


def _write_picture(
    recording: Recording | Replay,
    file: BinaryIO,
    suffix: str,
    record: str,
    view: View,
    progress: Progress,
    max_frames: int,
) -> None:
    # These modules import matplotlib, which is slow, so tables are written without them.
    from sweeplab.output.figures.drawing import blank_axes, save_figure
    from sweeplab.output.figures.scene import Scene, axes_options, write_animation

    # The progress bar covers the run, then any pinned run, then the drawing.
    drawing_starts = 0.3 if suffix == ".gif" else 0.9
    pinned_starts = drawing_starts / 2 if view.pinned else drawing_starts
    run = drawable_run(recording, view, progress_between(progress, 0, pinned_starts))
    if not len(run):
        return
    pinned = None
    if view.pinned:
        pinned_recording = recording_of(view.pinned, view.signals(view.pinned))
        pinned_progress = progress_between(progress, pinned_starts, drawing_starts)
        pinned = drawable_run(pinned_recording, view, pinned_progress) or None
    scene = Scene(blank_axes(**axes_options(run)), run, view, pinned, owns_figure=True)
    if suffix == ".gif":
        write_animation(
            scene, file, record, max_frames, progress_between(progress, drawing_starts, 1)
        )
    else:
        scene.show(row_at(run, view.t))
        save_figure(scene.axes.figure, file, suffix, record)


def _page_writer() -> Callable[[Scenario | Trajectory, BinaryIO, View, Any, Progress], WriteResult]:
    """Return the app's writer of web pages by its entry point, as the library may not import it."""
    for entry in entry_points(group="sweeplab.writers", name="html"):
        return entry.load()
    raise InputError("a web page needs Sweeplab to be installed: run pip install . in its folder")
