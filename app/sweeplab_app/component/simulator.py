"""The simulator as a Panel component."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import panel as pn
import param

from sweeplab import InputError, Scenario, Trajectory, simulate
from sweeplab.core.errors import refusal
from sweeplab.model.parts import settings_of
from sweeplab.model.scenario import checked_scenario
from sweeplab.model.settings import Flag, Number, Setting
from sweeplab.output.figures import memory_samples
from sweeplab.run.cost import check_start
from sweeplab_app.component.sliders import (
    SLIDERS,
    is_same,
    number_parameter,
    shape_selector,
    shape_types,
    slider,
    slider_values,
    with_sliders,
)
from sweeplab_app.component.views import ViewRegistry
from sweeplab_app.dispatch.dispatcher import ScenarioChange
from sweeplab_app.front_end import front_end
from sweeplab_app.internals import Component, disable_widgets, keeping_references, watch_first
from sweeplab_app.protocol import wire
from sweeplab_app.protocol.limits import admit_scenario
from sweeplab_app.protocol.replies import Notification, Reply
from sweeplab_app.protocol.screen import SPEED
from sweeplab_app.session.description import changed_fields

TIME = Number("Time t", "The time on screen. While it plays, this is where it last stood.")
PLAYBACK: dict[str, Setting] = {"t": TIME, "playing": Flag(), "speed": SPEED}


class Simulator(Component):
    """A Panel component that plays a planar scenario, in a notebook or in any Panel layout.

    Each argument is also a parameter, which can be read, set, watched, or given as a reference such
    as a widget. Setting a parameter computes no step: the browser asks for steps as it plays.

    The arguments from `epsilon` to `spin` mirror settings of the scenario. Setting one replaces
    `scenario`, and each follows a new `scenario`. They default to the scenario's values, and are
    None where it has no such setting, as for `epsilon` under an algebraic kernel.

    Args:
        scenario: A `Scenario` in two dimensions. The default is the paper's disk. Edits that are
            made in the browser arrive here.
        epsilon: The decay rate ε of the exponential kernel, per unit of time, above 0.
        h: The time step, above 0.
        T: The time at which the run ends, above 0.
        R: The size R of the set, such as a disk's radius or a stadium's length, above 0.
        shape: The name of the set's type, such as ``"disk"`` or ``"ellipse"``. A set of a new type
            keeps the sizes that both types have.
        amplitude: The amplitudes A of a Lissajous motion, as a pair (x, y) of lengths.
        frequency: Its angular frequencies ω, as a pair, in radians per unit of time.
        phase: Its phases φ, as a pair, in radians.
        spin: The rate Ω at which it turns the set, in radians per unit of time.
        t: The time on screen, from 0 to T, or any later time in an endless run. Set it to seek.
            The browser reports it only while playback is at rest. The default is 0.
        playing: Whether the run is playing. The default is True.
        speed: The units of time that are played per second, above 0. The default is 1.
        controls: True, the default, shows everything. False shows only the scene, its legend and
            the playback bar.
        owns_page: If True, the simulator fills the window, keeps its scenario in the address bar
            and takes the whole page's key presses. The default is False. It cannot be changed.
        **params: Panel's layout parameters, such as `width`, `height` and `sizing_mode`. By
            default the simulator fills the available width.

    Attributes:
        run: The `Trajectory` of the current scenario. To follow it, watch `scenario`.

    Raises:
        InputError: A value is not allowed, the run could not start, or the scenario exceeds the
            page's limits, such as a million steps or a thousand cells. A later assignment raises
            in the same cases, and then changes nothing. ``param.update`` checks its values
            together.

    Examples:
        >>> decay = pn.widgets.FloatSlider(start=0.1, end=10, value=2)
        >>> pn.Column(decay, Simulator(epsilon=decay, controls=False))
    """

    scenario = param.Parameter(default=Scenario(), doc="All that decides the run.")
    t = number_parameter(TIME, 0.0)
    playing = param.Boolean(default=True, doc="Whether the run is playing.")
    speed = number_parameter(SPEED, 1.0)
    controls = param.Boolean(default=True, doc="False leaves the scene, its legend and playback.")
    owns_page = param.Boolean(
        default=False,
        constant=True,
        doc="Fill the window, keep the scenario in the address bar, and take the page's keys.",
    )

    epsilon = slider("epsilon")
    h = slider("h")
    T = slider("T")
    R = slider("R")
    shape = shape_selector()
    amplitude = slider("amplitude")
    frequency = slider("frequency")
    phase = slider("phase")
    spin = slider("spin")

    _python_only = ("scenario", *SLIDERS)

    def __init__(self, scenario: Any = None, **params: Any) -> None:
        if scenario is not None:
            params["scenario"] = scenario
        if pn.config.sizing_mode is None and "width" not in params:
            params.setdefault("sizing_mode", "stretch_width")
        super().__init__(**params)
        self._view_registry = ViewRegistry(lambda: self._valid_scenario)
        self._valid_scenario = Scenario()
        self._run: Trajectory | None = None
        self.param.shape.objects = shape_types()
        validated = ("scenario", "t", "speed", *SLIDERS)
        values = {name: getattr(self, name) for name in validated}
        given = (k for k in validated if k in params or values[k] is not self.param[k].default)
        self._synchronise(self._validated_scenario({name: values[name] for name in given}))
        watch_first(self, self._on_assignment, validated)

    @property
    def run(self) -> Trajectory:
        """The `Trajectory` of the current scenario up to T, computed when it is first read.

        Reading it raises `RunError` if the run has to stop early.
        """
        if self._run is None:
            self._run = simulate(self._valid_scenario)
        return self._run

    def _view_constants(self) -> dict[str, Any]:
        return front_end()._asdict()

    def _check_browser_values(self, values: dict[str, Any]) -> dict[str, Any]:
        if "t" not in values:
            return values
        # T may have shrunk since the browser sent this time.
        t = min(TIME.check("t", values.pop("t")), _last_time(self._valid_scenario))
        # A notebook may deliver a value twice. Assigning the same time again would make the views
        # seek back to it, which only Python may ask for.
        return values if t == self.t else {**values, "t": t}

    def _on_last_view_closed(self) -> None:
        self._view_registry.close_all()

    async def _receive(self, message: object) -> None:
        envelope = wire.parse_envelope(message)
        if envelope is None or (answer := await self._view_registry.answer(envelope)) is None:
            return
        reply = {"view": envelope.view, "id": envelope.id, **answer.reply}
        if answer.change is None:
            self._send(wire.encode(reply))
        else:
            # Scheduling the change runs its watchers under the document's lock, as for any widget.
            pn.state.execute(partial(self._apply_view_change, answer.change, reply), schedule=True)

    def _apply_view_change(self, change: ScenarioChange, reply: Reply) -> None:
        """Send the reply to a view's edit, and make the edited scenario the current one."""
        self._send(wire.encode(reply))
        if self._valid_scenario is change.before:
            self._synchronise(change.after, by=str(reply["view"]))
            return
        # Python has changed the scenario meanwhile. Keep both changes if they are compatible.
        try:
            merged = self._valid_scenario.replace(**changed_fields(change.before, change.after))
            _check_playable(merged)
        except InputError:
            merged = change.after
        self._synchronise(merged)

    def _on_assignment(self, *events: param.parameterized.Event) -> None:
        """Check the values that were just assigned. If any is refused, restore them all."""
        assigned = {event.name: event.new for event in events}
        try:
            scenario = self._validated_scenario(assigned)
        except Exception:
            earlier = {event.name: event.old for event in events}
            with param.discard_events(self), keeping_references(self, earlier):
                self.param.update(earlier)
            raise
        if any(event.name == "t" and event.new == event.old for event in events):
            # Panel sends no unchanged value, but a playing view has moved on and must seek back.
            self._notify(Notification(news="t", by=None))
        self._synchronise(scenario)

    def _validated_scenario(self, assigned: Mapping[str, Any]) -> Scenario:
        """Return the scenario that these values give. Raise `InputError` if any is refused."""
        scenario = checked_scenario(assigned.get("scenario", self._valid_scenario))
        scenario = with_sliders(scenario, assigned)
        # A user's object may have been mutated, so an equal scenario that holds one counts as new.
        if scenario is self._valid_scenario or (
            scenario == self._valid_scenario and not scenario.fields_with_user_code
        ):
            scenario = self._valid_scenario
        else:
            _check_playable(scenario)
        if "speed" in assigned:
            SPEED.check("speed", assigned["speed"])
        if "t" in assigned and not 0 <= TIME.check("t", assigned["t"]) <= _last_time(scenario):
            raise refusal("t", assigned["t"], f"must lie between 0 and T = {scenario.T:g}")
        return scenario

    def _synchronise(self, scenario: Scenario, by: str | None = None) -> None:
        """Make a scenario the current one, and update the parameters and the views.

        `by` names the view that made the change, which needs no update. It is None for Python.
        """
        t = float(self.t)
        if scenario is not self._valid_scenario:
            self._valid_scenario, self._run = scenario, None
            # Changing `t` makes the views seek. So leave it alone if a view is playing or made the
            # edit, since that view's own time is more recent.
            if by is None and not self.playing:
                t = min(t, _last_time(scenario))
            if by is None or len(self._view_registry) > 1:
                self._notify(Notification(news="scenario", by=by))
        self._update_parameter_metadata(scenario)
        wanted = {
            "scenario": scenario,
            "t": t,
            "speed": float(self.speed),
            **slider_values(scenario),
        }
        stale = {
            name: value for name, value in wanted.items() if not is_same(getattr(self, name), value)
        }
        for name in stale:
            if wanted[name] is None or getattr(self, name) is None:
                disable_widgets(self.param[name], wanted[name] is None)
        with keeping_references(self, stale):
            # Widgets and references are not told of None, which a slider cannot show.
            with param.discard_events(self):
                self.param.update({name: None for name in stale if wanted[name] is None})
            self.param.update({name: value for name, value in stale.items() if value is not None})

    def _update_parameter_metadata(self, scenario: Scenario) -> None:
        """Set the bounds of `t` and the label of `R`, which depend on the scenario."""
        self.param.t.softbounds = (0, scenario.T)
        self.param.t.bounds = (0, None if scenario.endless else scenario.T)
        size = settings_of(type(scenario.shape)).get("R")
        if size and self.param.R.label != size.label:
            self.param.R.label, self.param.R.doc = size.label, size.help

    def _notify(self, notification: Notification) -> None:
        self._send(wire.encode(notification))


def _check_playable(scenario: Scenario) -> None:
    """Raise `InputError` if the page could not start a run of the scenario. No step is taken."""
    if scenario.dimension != 2:
        rule = "the simulator shows the plane only; `simulate` takes any dimension"
        raise refusal("dimension", scenario.dimension, rule)
    admit_scenario(scenario)
    check_start(scenario)
    memory_samples(scenario)  # The description needs these samples, and taking them may raise.


def _last_time(scenario: Scenario) -> float:
    return float("inf") if scenario.endless else scenario.T
