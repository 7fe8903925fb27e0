"""The result of a run."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from numpy.typing import NDArray

from sweeplab.core.arrays import Array, lengths
from sweeplab.core.errors import Message, counted
from sweeplab.engine.bodies import body_of
from sweeplab.engine.inputs import StepInputs, sample_inputs
from sweeplab.model.paths import axis_columns
from sweeplab.model.scenario import Scenario
from sweeplab.run.signals import SIGNALS, FlatSteps, every_signal, measured_afterwards
from sweeplab.run.summary import on_one_line, printable, summary


@dataclass(frozen=True, eq=False, repr=False)
class Trajectory:
    """Consecutive steps of a run, as `simulate` and `Stepper.advance` return them.

    Each array has one row for each step, and `len(run)` is the number of steps. Lengths and times
    are in the scenario's own units, and w_j is the kernel's mass between the ages jh and (j + 1)h.

    The signals `classical`, `energy`, `dissipation`, `multiplier`, `speed` and `product` are
    computed when they are first read. A chunk that starts after step 0 has only the signals that
    its `Stepper` was asked for, and raises `AttributeError` for the others. For a crowd, the
    signals treat all the cells' coordinates as one point.

    Attributes:
        scenario: The scenario that was run.
        first: The number n of the first step.
        t: The times, with the shape (steps,).
        position: Xⁿ, with the shape (steps, dimension), or (steps, cells, 2) for a crowd.
        average: X̄ⁿ, the weighted average of the past without the force, in the same shape.
        notices: Sentences about the run that a user should read. Each has a `kind` and a `key`.
        unconverged: The steps n at which Newton's projection stopped short of its tolerance.
        signals: The signals that have been computed so far, by name.
        recorded_inputs: The poses and forces of the steps if a user's code supplied any of them,
            and otherwise None. `inputs` returns them in both cases.
        snapshot: The scenario with copies of a user's shape, kernel, past and force, or None.
    """

    scenario: Scenario
    first: int
    t: Array
    position: Array
    average: Array
    notices: tuple[Message, ...] = ()
    unconverged: tuple[int, ...] = ()
    signals: dict[str, Array] = field(default_factory=dict)
    recorded_inputs: StepInputs | None = None
    snapshot: Scenario | None = None

    def __len__(self) -> int:
        return len(self.t)

    def __repr__(self) -> str:
        if not len(self):
            return "Trajectory of 0 steps"
        body = body_of(self.scenario)
        end = self.position[-1].reshape(len(body.radii), -1).mean(axis=0)
        end_name = "last position" if body.name == "particle" else "last centroid"
        signals = [s for s in every_signal(self.scenario) if s in self.signals or not self.first]
        facts = {
            "scenario": on_one_line(self.scenario),
            "largest lag": f"{self.lag.max():.4g}",
            end_name: f"({', '.join(f'{x:.4g}' for x in end)})",
            "arrays": ", ".join(
                ["t", "position", "average", "lag", *signals, *body.contact_signals]
            ),
        }
        span = f"t = {self.t[0]:g} to {self.t[-1]:g}"
        headline = f"Trajectory of {counted(len(self), 'step')}, {span}, {body.description}"
        return printable(summary(headline, facts, self.notices))

    @cached_property
    def lag(self) -> Array:
        """The distance |Xⁿ − X̄ⁿ|, with the shape (steps,), or (steps, cells) for a crowd."""
        return lengths(self.position - self.average)

    @property
    def classical(self) -> Array:
        """The position of Moreau's process in the same set, with the shape (steps, dimension).

        It is NaN from the step at which an obstacle crushes it, or at which it finds no rest in a
        force that depends on the position. A crowd has no such process, and raises `InputError`.
        """
        return self._signal("classical")

    @property
    def energy(self) -> Array:
        """The energy Eₙ = ½ Σ_{j≥1} w_j |Xⁿ − Xⁿ⁻ʲ|², with the shape (steps,)."""
        return self._signal("energy")

    @property
    def dissipation(self) -> Array:
        """The dissipation Dₙ = ½ Σ_{j≥1} (w_j − w_{j+1}) |Xⁿ − Xⁿ⁻ʲ|², with the shape (steps,)."""
        return self._signal("dissipation")

    @property
    def multiplier(self) -> Array:
        """The size of the contact force, |Σ w_j (Xⁿ − Xⁿ⁻ʲ) − fⁿ|, with the shape (steps,)."""
        return self._signal("multiplier")

    @property
    def speed(self) -> Array:
        """The speed |Xⁿ − Xⁿ⁻¹| / h, with the shape (steps,). It is 0 at n = 0."""
        return self._signal("speed")

    @property
    def product(self) -> Array:
        """The product ⟨Pⁿ − Pⁿ⁻¹, Xⁿ − Xⁿ⁻¹⟩ with P = X̄ − X, with the shape (steps,).

        It is 0 at n = 0. The paper calls it the projection-step product.
        """
        return self._signal("product")

    @property
    def pressure(self) -> Array:
        """The sum of the sizes of each cell's contact forces, divided by its perimeter.

        It has the shape (steps, cells). A run without cells raises `AttributeError`.
        """
        return self._contact_signal("pressure")

    @property
    def contacts(self) -> Array:
        """For each step, a structured array with one entry for each pair of cells that press.

        Its fields are the cells' numbers ``first`` and ``second``, and the size of the ``force``
        between them. A run without cells raises `AttributeError`.
        """
        return self._contact_signal("contacts")

    @property
    def scenario_as_run(self) -> Scenario:
        """The scenario with a user's objects as they were during the run, whatever they are now."""
        return self.snapshot or self.scenario

    def inputs(self, rows: Any = slice(None)) -> StepInputs:
        """Find where the set and the obstacles were, and what the force was.

        Args:
            rows: A slice, a list of row numbers or a mask that selects steps. The default is all.

        Returns:
            A named tuple of the times `t`, the set's `poses`, the `obstacles` and the `force`,
            each with one row for each selected step. The `force` is only the part that depends on
            the time alone.
        """
        if self.recorded_inputs:
            return self.recorded_inputs.at(rows)
        return sample_inputs(self.scenario, self.t[rows])[0]

    def side_by_side(self) -> "Trajectory":
        """Put the coordinates of all the cells into one row for each step.

        Returns:
            The same steps, with `position` and `average` in the shape (steps, 2 · cells). A run of
            one particle is returned as it is.
        """
        if self.position.ndim == 2:
            return self
        shape = len(self), self.position.shape[1] * 2
        return replace(
            self, position=self.position.reshape(shape), average=self.average.reshape(shape)
        )

    def table(self) -> dict[str, NDArray[Any]]:
        """Lay the run out as the table that `sweeplab run` writes.

        Returns:
            Columns by name, which `pandas.DataFrame` accepts. A particle has one row for each step,
            with the time, the coordinates of `position`, `average` and `classical`, the `lag` and
            the other signals. A crowd has one row for each step and cell, with the columns
            ``t, cell, x, y, x_avg, y_avg, radius, pressure, contacts``. The last is the number of
            other cells that press on that cell.
        """
        body = body_of(self.scenario)
        table = body.columns(self.t, self.position, self.average, self.signals)
        if body.tabulates_signals:
            table |= {**axis_columns(self.classical, "_classical"), "lag": self.lag}
            table |= {name: self._signal(name) for name in SIGNALS if name != "classical"}
        return table

    def _contact_signal(self, name: str) -> Array:
        if name not in self.signals:
            raise AttributeError(f"only a run with cells has {name}")
        return self.signals[name]

    def _signal(self, name: str) -> Array:
        if name not in self.signals:
            if self.first:
                raise AttributeError(f'ask for this first: Stepper(scenario, signals=["{name}"])')
            flat = self.side_by_side()
            steps = FlatSteps(
                self.scenario_as_run, self.t, flat.position, flat.average, self.recorded_inputs
            )
            self.signals.update(measured_afterwards(steps, name))
        return self.signals[name]
