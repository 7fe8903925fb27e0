"""The handlers of the requests that change or read one view's run."""

import base64
import binascii

from sweeplab import InputError, Samples, Scenario
from sweeplab.formula import Formula
from sweeplab.output.figures import FieldGrid
from sweeplab.output.files import about_reading, document_in, interpret, to_toml
from sweeplab_app.lessons import checked_lesson, lessons
from sweeplab_app.protocol import replies, requests
from sweeplab_app.protocol.limits import admit_document, admit_scenario, limits
from sweeplab_app.session.description import Described, describe
from sweeplab_app.session.edits import apply_edits, dragged_scenario, lead_in
from sweeplab_app.session.field import pack_field
from sweeplab_app.session.frames import parse_plot_formula
from sweeplab_app.session.page_keys import page_keys, read_link
from sweeplab_app.session.serialisation import PythonParts, require_serialisable, snippet
from sweeplab_app.session.stream import FrameStream
from sweeplab_app.session.tables import TableReading, table_in
from sweeplab_app.session.wording import in_page_words


class Session:
    """The state of one view: its scenario, its run, and perhaps a pinned run to compare with.

    Each public method handles one request of `dispatch.routes`. A request that fails raises
    `InputError`, and leaves the last good run as it was. A session may be pickled and sent to a
    worker process. It is unrelated to a Bokeh session.

    `scenario` is the scenario that the next request starts from. The dispatcher sets it before each
    request, since Python or another view may have changed it.
    """

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self._described: Described | None = None
        self._current_stream: FrameStream | None = None
        self._plotted: Formula | None = None
        self._is_dragging = False
        self._pinned: FrameStream | None = None
        self._python_parts = PythonParts()
        self._last_preset: Scenario | None = None

    @property
    def pinned_scenario(self) -> Scenario | None:
        return self._pinned.scenario if self._pinned else None

    def open(self, request: requests.Link) -> replies.Run:
        """Handle a view's first request. A link without a scenario keeps the current one."""
        return self._open_link(request, self.scenario)

    def link(self, request: requests.Link) -> replies.Run:
        """Open a link. A link without a scenario gives the default one."""
        return self._open_link(request, Scenario())

    def upload(self, request: requests.Upload) -> replies.Uploaded:
        """Open an uploaded scenario, result, lesson or table."""
        try:
            data = base64.b64decode(request.data, validate=True)
        except (binascii.Error, ValueError):
            raise InputError("the file did not arrive whole") from None
        limits().require("upload_bytes", len(data), "the file", "bytes")
        if table := table_in(request.name, data):
            return self._open_table(TableReading(table, request.answers), request)
        document, reading_notices = document_in(data), about_reading(data)
        if "step" in document:
            return replies.Lesson(lesson=checked_lesson(document), notices=reading_notices)
        scenario, notices, drag = interpret(document, admit_document, reading_notices)
        reply = self._start(scenario, request)
        reply["notices"], reply["page"] = notices, {"drag": drag}
        return reply

    def restore(self, request: requests.Restore) -> replies.Run:
        """Start a run of an earlier scenario from step 0."""
        return self._start(self._scenario_of(request), request)

    def revert(self, request: requests.Restore) -> replies.Run:
        """Undo or redo an edit. An endless run or a drag goes on, as it does after an edit."""
        return self._change(self._scenario_of(request), request)

    def restart(self, request: requests.FrameRequest) -> replies.Run:
        return self._start(self.scenario, request)

    def follow(self, request: requests.FrameRequest) -> replies.Run:
        """Catch up with a change that was made in Python or in another view."""
        return self._change(self.scenario, request)

    def edit(self, request: requests.Edit) -> replies.Run:
        return self._change(admit_scenario(apply_edits(self.scenario, request.values)), request)

    def plot(self, request: requests.Plot) -> replies.Run:
        self._plotted = self._stream.plotted = parse_plot_formula(request.formula)
        return self._change(self.scenario, request)

    def frames(self, request: requests.FrameRequest) -> replies.Frames:
        return {"frames": self._stream.frames(request.until)}

    def around(self, request: requests.Around) -> replies.Around:
        return {"around": self._stream.around(request.n)}

    def field(self, request: requests.Field) -> replies.Arrows:
        if not (self.scenario.force_field and request.box):
            return {}
        return {"field": pack_field(FieldGrid(self.scenario, request.box), [request.t])}

    def pin(self, request: requests.Restore) -> replies.Run:
        """Start a second run for comparison, which later edits leave alone."""
        scenario = self._scenario_of(request)
        stream, (description, _) = FrameStream(scenario, self._plotted), describe(scenario)
        frames = stream.frames(request.until)
        self._pinned = stream
        return {"description": description, "frames": frames}

    def pinned_frames(self, request: requests.FrameRequest) -> replies.Frames:
        if self._pinned is None:
            raise InputError("no run is pinned")
        return {"frames": self._pinned.frames(request.until)}

    def unpin(self, request: requests.Request) -> replies.Status:
        self._pinned = None
        return {}

    def grab(self, request: requests.Grab) -> replies.Run:
        """Begin a drag of the set."""
        return self._grab(self.scenario, request.t)

    def drag(self, request: requests.Drag) -> replies.Frames:
        """Advance the run to the end of the motion that the visitor has dragged so far."""
        motion = self._motion_of(request)
        moved = self._stream.scenario.replace(motion=motion)
        return {"frames": self._stream.drag_to(moved, motion.t[-1])}

    def keep(self, request: requests.Drag) -> replies.Run:
        """End a drag, and make its whole motion the scenario's motion."""
        motion = self._motion_of(request)
        kept = self.scenario.replace(motion=motion, T=motion.t[-1], endless=False)
        return self._start(admit_scenario(kept), request)

    def lesson(self, request: requests.Lesson) -> replies.Lesson:
        return {"lesson": lessons()[page_keys()["lesson"].check("lesson", request.name)]}

    def save(self, request: requests.Request) -> replies.File:
        require_serialisable(self.scenario, "a scenario file")
        return {"file": to_toml(self.scenario).encode()}

    def snippet(self, request: requests.Request) -> replies.Snippet:
        require_serialisable(self.scenario, "this snippet")
        return {"snippet": snippet(self.scenario)}

    @property
    def _stream(self) -> FrameStream:
        """The current run, which is started if there is none yet."""
        self._current_stream = self._current_stream or FrameStream(self.scenario, self._plotted)
        return self._current_stream

    def _motion_of(self, request: requests.Drag) -> Samples:
        if not self._is_dragging:
            raise InputError("the set is not being dragged")
        motion = admit_document({"motion": {**request.samples, "type": "samples"}}).motion
        assert isinstance(motion, Samples)
        return motion

    def _scenario_of(self, request: requests.Restore) -> Scenario:
        return self._python_parts.scenario_of(request.document, request.python)

    def _describe(
        self, scenario: Scenario, previous: Described | None
    ) -> tuple[replies.Description, Described]:
        description, described = describe(scenario, previous)
        description["python"] = self._python_parts.number_of(scenario, description["in_python"])
        if description["preset"]:
            self._last_preset = scenario
        return description, described

    def _open_table(
        self, reading: TableReading, request: requests.Upload
    ) -> replies.Run | replies.Question:
        before, problem = self.scenario, ""
        try:
            scenario, notices = reading.applied_to(before, self._last_preset)
        except InputError as error:
            problem = in_page_words(error, before)["message"]
        form = replies.TableForm(controls=reading.form(before, not problem), problem=problem)
        if problem or request.trial:
            return replies.Question(table=form)
        reply = self._start(scenario, request)
        reply["notices"], reply["page"], reply["table"] = notices, {}, form
        return reply

    def _open_link(self, request: requests.Link, default: Scenario) -> replies.Run:
        scenario, page = read_link(request.query, default)
        reply = self._start(scenario, request.extended_by(page.get("t", 0)))
        reply["page"] = page
        return reply

    def _start(
        self, scenario: Scenario, request: requests.FrameRequest, previous: Described | None = None
    ) -> replies.Run:
        """Start a run from step 0. With `previous`, send only what the browser lacks."""
        stream = FrameStream(scenario, self._plotted)
        description, described = self._describe(scenario, previous)
        frames = stream.first_frames(
            request.until, request.n, self._current_stream if previous else None
        )
        self.scenario, self._described = scenario, described
        self._current_stream, self._is_dragging = stream, False
        return {"description": description, "frames": frames}

    def _grab(self, scenario: Scenario, t: float = 0.0) -> replies.Run:
        """Start a run whose set stops where it is at time t, for the visitor to move."""
        motion = lead_in(scenario, t)
        stream = FrameStream(dragged_scenario(scenario, motion), self._plotted)
        description, described = self._describe(scenario, self._described)
        frames = stream.lead_in(motion.t[-1])
        self.scenario, self._described = scenario, described
        self._current_stream, self._is_dragging = stream, True
        samples = {"t": motion.t, "x": motion.x, "y": motion.y, "angle": motion.angle}
        return {"description": description, "frames": frames, "samples": samples}

    def _change(self, scenario: Scenario, request: requests.FrameRequest) -> replies.Run:
        """Switch to an edited scenario.

        A finite run is computed again from step 0. An endless run or a drag goes on from where it
        is, unless its cells have changed.
        """
        before = self._described.scenario if self._described else None
        same_cells = before is not None and before.cells == scenario.cells
        if self._is_dragging and not same_cells:
            return self._grab(scenario)
        goes_on = self._is_dragging or (
            before and before.endless and scenario.endless and same_cells
        )
        if not goes_on:
            return self._start(scenario, request, self._described)
        description, described = self._describe(scenario, self._described)
        if self._is_dragging:
            # The time −1 lies behind the run, so no step is taken until the set next moves.
            frames = self._stream.drag_to(
                dragged_scenario(scenario, self._stream.scenario.motion), -1
            )
        else:
            self._stream.carry_on(scenario, request.n)
            frames = self._stream.frames(request.until)
        self.scenario, self._described = scenario, described
        return {"description": description, "frames": frames}
