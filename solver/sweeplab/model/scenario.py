"""`Scenario`, the complete and unchangeable description of a run."""

import copy
import dataclasses
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from sweeplab.core.arrays import Array
from sweeplab.core.equality import copy_if_possible, equal
from sweeplab.core.errors import InputError, refusal, warn_of
from sweeplab.formula import Formula, is_parameter_name
from sweeplab.model.cells import Cells
from sweeplab.model.forces import (
    TWO_ARGUMENT_FORM,
    ForceField,
    ForceLike,
    FormulaField,
    checked_force,
    dimension_of_force,
    field_of,
    misnamed_time,
    without_field,
)
from sweeplab.model.kernels import Exponential, FormulaKernel, Kernel
from sweeplab.model.motions import Lissajous, Motion, Translation
from sweeplab.model.obstacles import Obstacle, checked_obstacles
from sweeplab.model.parts import (
    FormulaPart,
    Part,
    compared_fields,
    setting,
    settings_of,
    short_repr,
)
from sweeplab.model.paths import Path, PathLike, checked_finite, checked_path, dimension_of
from sweeplab.model.samples import Samples, is_track
from sweeplab.model.settings import Choice, Flag, Number, Text
from sweeplab.model.shapes import Disk, Everywhere, ProjectedShape, Shape
from sweeplab.model.track_defaults import (
    DEFAULT_H,
    DEFAULT_T,
    Default,
    defaults_for,
    not_chosen_among,
)

MAX_STEPS = 100_000_000
SCHEMES = ("rectangular", "trapezoidal")
# Links, sweeps and the command line accept these abbreviations for the keys of settings.
SHORT_KEYS = {
    "epsilon": "kernel.epsilon",
    "alpha": "kernel.alpha",
    "tau": "kernel.tau",
    "h": "time.h",
    "T": "time.T",
    "R": "shape.R",
    "r": "shape.r",
    "spin": "motion.spin",
}
# Each of these fields has a base class, and a class that makes such a part of a plain function.
PART_TYPES: dict[str, tuple[type[Part], Callable[[Any], Part]]] = {
    "shape": (Shape, ProjectedShape),
    "motion": (Motion, Translation),
    "kernel": (Kernel, FormulaKernel),
}


class Parameters(Mapping[str, float]):
    """The named numbers that formulas may use, in a mapping that is immutable and can be hashed."""

    def __init__(self, values: Any) -> None:
        if not hasattr(values, "keys"):
            raise refusal("parameters", values, "must be a table of names and numbers")
        values = dict(values)
        rule = "a name must be letters, digits and _, and not a function, a constant, x, y or t"
        for name, value in values.items():
            if not is_parameter_name(name):
                raise refusal(f"parameters.{str(name)[:40]}", value, rule)
        self._values = {
            name: Number().check(f"parameters.{name}", value) for name, value in values.items()
        }

    def __getitem__(self, name: str) -> float:
        return self._values[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __hash__(self) -> int:
        return hash(frozenset(self._values.items()))

    def __repr__(self) -> str:
        return repr(self._values)


@dataclasses.dataclass(frozen=True, kw_only=True)
class Scenario:
    """Everything that decides a run, from the moving set and the memory to the time step.

    With the default scheme, step n has the time nh and the position

        Xⁿ = P_{Cⁿ}(X̄ⁿ + f(nh, Xⁿ) / (1 − w₀)),    X̄ⁿ = Σ_{j≥1} w_j Xⁿ⁻ʲ / (1 − w₀).

    P_{Cⁿ} projects onto the set at that time, f is the force, and w_j is the kernel's mass between
    the ages jh and (j + 1)h. Pass a scenario to `simulate` to run it. A scenario cannot be changed,
    but `replace` makes a changed copy.

    All arguments are keywords, and their defaults give the paper's disk. The units of length and
    time are yours to choose. No number may exceed 10³⁰ in size, and one that must be above 0 is at
    least 10⁻³⁰. A Python function is called with one point, time or age at a time.

    A motion from `Samples.read` changes three defaults, and a `Notice` warning says so. T is the
    time of its last sample, the past is its first position, and h changes if it does not suit T.

    Args:
        shape: The closed convex set, in its own frame. It is a `Shape`, or a function that maps a
            point, or a point and the time, to the nearest point of the set. None stands for the
            whole space. The default is ``Disk(0.5)``.
        motion: Where the set is at each time. It is a `Motion`, or a function from the time to the
            set's centre, and it decides the dimension of space. The default is ``Lissajous()``, a
            figure of eight in the plane.
        kernel: The weight of each age in the average of the past. It is a `Kernel`, or a function
            from the age to a density, which is then scaled to mass one. The default is
            ``Exponential(0.75)``.
        T: The time at which the run ends, above 0. The default is 9.
        h: The time step, above 0. T/h may be at most 10⁸. The default is 0.005.
        scheme: ``"rectangular"``, which is the paper's scheme and the default, or
            ``"trapezoidal"``, which has second order for general kernels, pasts and forces.
        endless: Whether a `Stepper` goes on beyond T. `simulate` stops at T in either case. The
            default is False.
        past: The position before t = 0. For each axis it has a number, a formula in t or a function
            of t, as in ``(2, "sin(t)")``. It may also be one function of t that returns the whole
            vector. The default is the origin.
        force: The external force f, in any of the forms that `past` takes. It may also depend on
            the position in the fixed frame: a formula may use x and y, as in ``("-x", "-y")``, and
            one function of (t, point) may return the whole vector. Such a function is called many
            times in a step, so it must not be random. If a step has several solutions, it takes the
            one that is reached by relaxing from Xⁿ⁻¹. The force has the unit of length, because the
            kernel has mass one. The default is zero.
        parameters: Numbers by name, such as ``{"k": 2}``, which every formula in the scenario may
            use. A name cannot be x, y, t, or a reserved word such as sin or pi. By default there
            are none.
        cells: A crowd of `Cells` that takes the place of the single particle, in the plane only.
            The default is None.
        obstacles: A list of `Obstacle` that the particle or the cells must stay out of, in the
            plane only. By default there are none.
        name: A title of one line and at most 200 characters, by default empty.

    Raises:
        InputError: A value is not allowed, a formula has a mistake, or an argument does not have
            the motion's dimension. The error's `key` names the setting.
    """

    shape: Shape = dataclasses.field(default_factory=Disk)
    motion: Motion = dataclasses.field(default_factory=Lissajous)
    kernel: Kernel = dataclasses.field(default_factory=Exponential)
    T: float = setting(
        Number("Duration T", "When the run ends.", above=0, slider=(1, 60)),
        DEFAULT_T,
    )
    h: float = setting(
        Number(
            "Time step h",
            "The time from one step to the next.",
            above=0,
            slider=(1e-4, 1),
            logarithmic=True,
        ),
        DEFAULT_H,
    )
    scheme: str = setting(
        Choice("Scheme", "How the average of the past is computed.", options=SCHEMES), SCHEMES[0]
    )
    endless: bool = setting(Flag("Endless", "Carry on beyond T."), False)
    past: PathLike = ()
    force: ForceLike = ()
    parameters: Mapping[str, float] = dataclasses.field(default_factory=dict)
    cells: Cells | None = None
    obstacles: Sequence[Obstacle] = ()
    name: str = ""

    def __post_init__(self) -> None:
        def store(name: str, value: Any) -> None:
            object.__setattr__(self, name, value)

        if is_track(self.motion):
            for name, value in self._defaults_for_track(self.motion).items():
                store(name, value)
        for name, kind in settings_of(Scenario).items():
            store(name, kind.check(f"time.{name}", getattr(self, name)))
        if self.T / self.h > MAX_STEPS + 0.5:
            raise too_many_steps(self.T, self.h, MAX_STEPS, "a run")
        store("name", Text().check("name", self.name))
        store("parameters", Parameters(self.parameters))
        store("kernel", _as_part("kernel", self.kernel).resolving(self.h, self.T))
        for name in PART_TYPES:
            store(name, _as_part(name, getattr(self, name)).bound(self.parameters))
        store("obstacles", checked_obstacles(self.obstacles, self.parameters))
        for name in ("past", "force"):
            if _is_left_out(path := getattr(self, name)):
                store(name, (0.0,) * self.dimension)
            else:
                store(name, checked_force(path) if name == "force" else checked_path(name, path))
        self._check_dimensions()
        for path in (self.past_path, self.force_path):
            path.check()

    def __repr__(self) -> str:
        lines = (
            f"    {name}={short_repr(value)},\n" for name, value in notable_fields(self).items()
        )
        return f"Scenario(\n{''.join(lines)})"

    def __eq__(self, other: object) -> bool:
        if type(other) is not type(self):
            return NotImplemented
        return equal(compared_fields(self), compared_fields(other))

    def _defaults_for_track(self, track: Samples) -> dict[str, Any]:
        """Return the fields that were not given and follow from a track, and warn of them."""
        times = {"time.T": self.T, "time.h": self.h}
        not_chosen: dict[str, float] = {k: v for k, v in times.items() if isinstance(v, Default)}
        if _is_left_out(self.past) and not getattr(self.cells, "have_own_pasts", False):
            not_chosen |= {"past.x": 0.0, "past.y": 0.0}
        values, notices = defaults_for(track, not_chosen)
        warn_of(notices)
        fields: dict[str, Any] = {
            key.removeprefix("time."): values[key] for key in values.keys() & times
        }
        if "past.x" in values:
            fields["past"] = values["past.x"], values["past.y"]
        return fields

    def _check_dimensions(self) -> None:
        if not isinstance(self.cells, Cells | None):
            raise refusal("cells", self.cells, "must be Cells(count, radius) or None")
        dimensions = {
            "cells": self.cells and self.cells.dimension,
            "obstacles": 2 if self.obstacles else None,
            "past": dimension_of(self.past),
            "force": dimension_of_force(self.force),
        }
        for name, dimension in {"shape": self.shape.dimension, **dimensions}.items():
            if dimension not in (None, self.dimension):
                rule = f"has dimension {dimension}, but the motion has dimension {self.dimension}"
                if name == "force" and misnamed_time(self.force):
                    rule += f". A function of one argument is given the time. {TWO_ARGUMENT_FORM}"
                raise refusal(name, getattr(self, name), rule)

    @property
    def dimension(self) -> int:
        """The number of axes of space, which the motion decides."""
        return self.motion.dimension

    @property
    def steps(self) -> int:
        """The number N = ⌊T/h⌋ of the last step. A run has the N + 1 steps n = 0, …, N."""
        return whole_steps(self.T, self.h)

    @cached_property
    def past_path(self) -> Path:
        """The past as a function of an array of times, which returns a row for each time."""
        return Path("past", self.past, self.dimension, self.parameters)

    @cached_property
    def force_path(self) -> Path:
        """The force as `past_path` gives the past, with zero on the axes of `force_field`."""
        source = without_field(self.force, self.force_field, self.dimension)
        return Path("force", source, self.dimension, self.parameters)

    @cached_property
    def force_field(self) -> ForceField | None:
        """The part of the force that depends on the position, or None if there is no such part."""
        return field_of(self.force, self.parameters)

    @property
    def forced(self) -> bool:
        """Whether the force is anything but a constant zero, or the cells have forces."""
        return bool(forces_by_key(self))

    def forces(self, t: Array) -> Array:
        """Evaluate the total external force, which includes the cells' own forces.

        Args:
            t: The times, with the shape (times,).

        Returns:
            An array with the shape (times, dimension). For a crowd the shape is (times, 2 · cells),
            with the x and y components for the first cell, then for the second, and so on.

        Raises:
            InputError: The force depends on the position, a function returns the wrong count of
                numbers, or a force is not finite.
        """
        if self.force_field:
            raise refusal("force", self.force, "it depends on the position, and not on t alone")
        return forces_of_time(self, t)

    @cached_property
    def fields_with_user_code(self) -> frozenset[str]:
        """The names of the fields that hold a Python function, or an instance of a user's class."""
        parts = {name: [getattr(self, name)] for name in PART_TYPES}
        parts |= {"cells": [self.cells] if self.cells else [], "obstacles": [*self.obstacles]}
        names = [name for name in parts if any(part.has_user_code for part in parts[name])]
        names += [path.key for path in (self.past_path, self.force_path) if path.calls_python]
        return frozenset([*names, "force"] if callable(self.force) else names)

    def replace(self, **changes: Any) -> "Scenario":
        """Make a copy with some `changes`, as in ``scenario.replace(h=0.01, shape=Disk(1))``.

        If the motion is changed, a past or a force that is zero takes on the new dimension. A
        motion from `Samples.read` also sets T, h and the past, if they are at their defaults or
        follow from an earlier track.

        Args:
            **changes: New values for any of the arguments of `Scenario`.

        Returns:
            The new scenario, which has been checked like any other.

        Raises:
            InputError: The new scenario is not valid.
            TypeError: A keyword is not an argument of `Scenario`.
        """
        if "motion" in changes:
            paths = {"past": self.past, "force": self.force}
            zero = (0.0,) * self.dimension
            changes = {name: () for name, path in paths.items() if equal(path, zero)} | changes
        if is_track(changes.get("motion")):
            not_chosen = settings_not_chosen(self)
            times = {
                name: not_chosen[key] for name in "Th" if (key := f"time.{name}") in not_chosen
            }
            past = {"past": ()} if "past.x" in not_chosen else {}
            changes = {name: Default(value) for name, value in times.items()} | past | changes
        return dataclasses.replace(self, **changes)


def settings_not_chosen(scenario: Scenario, preset: Scenario | None = None) -> dict[str, float]:
    """Return the settings that a new track may replace, by key. `not_chosen_among` has the rule."""

    def settings(of: Scenario) -> dict[str, Any]:
        x, y = of.past if isinstance(of.past, tuple) and len(of.past) == 2 else (None, None)
        return {"time.T": of.T, "time.h": of.h, "past.x": x, "past.y": y}

    return not_chosen_among(settings(scenario), scenario.motion, settings(preset) if preset else {})


def forces_of_time(scenario: Scenario, t: Array) -> Array:
    """Return what `Scenario.forces` does, for the forces that depend on the time alone."""
    force, terms = scenario.force_path.with_terms(t)
    if scenario.cells:
        own, own_terms = scenario.cells.forces_with_terms(t)
        with np.errstate(invalid="ignore"):
            force, terms = np.tile(force, scenario.cells.count) + own, terms + own_terms
    return checked_finite(force, t, terms)


def force_at(scenario: Scenario, t: float, points: Array) -> Array:
    """Return the scenario's force at the time t and at `points`, with the shape (count, dimension).

    The cells' own forces are left out. Where the force has no value, it is NaN or infinite.
    """
    field, points = scenario.force_field, np.asarray(points, dtype=float)
    of_position = field(t, points) if field else np.zeros(points.shape)
    return of_position + scenario.force_path.unchecked(np.array([t], dtype=float))


def forces_by_key(scenario: Scenario) -> dict[str, Any]:
    """Return each force that is not zero as it was given, under the key of its setting."""
    is_zero = scenario.force_path.is_zero and not scenario.force_field
    forces: dict[str, Any] = {} if is_zero else {"force": scenario.force}
    if scenario.cells and scenario.cells.forces:
        forces["cells.forces"] = scenario.cells.forces
    return forces


def with_fields(scenario: Scenario, **fields: Any) -> Scenario:
    """Return a copy with some fields changed, without checking it or calling any user's code.

    Use this in place of `Scenario.replace` only for changes that cannot make a scenario invalid.
    """
    changed = copy.copy(scenario)
    for cached in ("past_path", "force_path", "force_field", "fields_with_user_code"):
        vars(changed).pop(cached, None)
    vars(changed).update(fields)
    return changed


def ending_at_T(scenario: Scenario) -> Scenario:
    """Return the scenario with `endless` turned off."""
    return with_fields(scenario, endless=False) if scenario.endless else scenario


def with_kernel_copied(scenario: Scenario) -> Scenario:
    """Return the scenario with a copy of a user's kernel, which later changes do not affect."""
    kernel = scenario.kernel.as_it_is_now()
    return scenario if kernel is scenario.kernel else with_fields(scenario, kernel=kernel)


def with_user_objects_copied(scenario: Scenario) -> Scenario:
    """Return the scenario with copies of a user's shape, past and force field, where possible."""
    evaluated_later = {"shape", "past", "force"} if scenario.force_field else {"shape", "past"}
    names = scenario.fields_with_user_code & evaluated_later
    copies = {name: copy_if_possible(getattr(scenario, name)) for name in names}
    return with_fields(scenario, **copies) if copies else scenario


def notable_fields(scenario: Scenario) -> dict[str, Any]:
    """Return the fields that describe a scenario to a reader, by name.

    These are the shape, the motion, the kernel, T, h, and any other field not at its default.
    """
    zero = (0.0,) * scenario.dimension
    defaults = {**vars(Scenario()), "past": zero, "force": zero}
    values = {field.name: getattr(scenario, field.name) for field in dataclasses.fields(scenario)}
    always_shown = (*PART_TYPES, "T", "h")
    return {
        name: value
        for name, value in values.items()
        if name in always_shown or not equal(value, defaults[name])
    }


def checked_scenario(value: object) -> Scenario:
    """Return `value` if it is a `Scenario`, and otherwise raise `InputError`."""
    if not isinstance(value, Scenario):
        raise refusal(
            "scenario", value, "must be a Scenario; load() makes one from a file or preset"
        )
    return value


def formulas_in(scenario: Scenario) -> list[Formula]:
    """Return the formulas of all the parts of a scenario."""
    formulas: list[Formula] = []
    for part in (scenario.shape, scenario.motion, scenario.kernel, *scenario.obstacles):
        if isinstance(part, FormulaPart):
            formulas += part.formulas.values()
    for path in (scenario.past_path, scenario.force_path):
        if path.has_formula_text:
            formulas += path.formulas
    if isinstance(scenario.force_field, FormulaField):
        formulas += filter(None, scenario.force_field.formulas)
    return formulas


def whole_steps(duration: float, h: float) -> int:
    """Return ⌊duration / h⌋, allowing for rounding, so that 2.3 / 0.1 gives 23 and not 22."""
    return math.floor(duration / h * (1 + 1e-13))


def too_many_steps(duration: float, h: float, max_steps: int, subject: str) -> InputError:
    """Return the error for a duration that has too many steps h for `subject`, such as "a run"."""
    rule = f"with T = {duration:g} that is {duration / h:,.0f} steps"
    rule += f", and {subject} takes at most {max_steps:,}: raise h or lower T"
    # The step is rounded up to one digit.
    unit = 10.0 ** math.floor(math.log10(duration / max_steps))
    allowed_h = float(f"{math.ceil(duration / max_steps / unit) * unit:.1g}")
    return refusal("time.h", h, rule, remedy=("time.h", allowed_h))


def _is_left_out(path: object) -> bool:
    return path is None or (isinstance(path, tuple) and not path)


def _as_part(name: str, value: Any) -> Any:
    """Return the value of the field `name` as a part, converting a function or a shape of None."""
    base, from_function = PART_TYPES[name]
    if isinstance(value, base):
        return value
    if value is None and name == "shape":
        return Everywhere()
    if callable(value) and not isinstance(value, type):
        return from_function(value)
    classes = Part.kinds[name].values()
    kinds = ", ".join("None" if cls is Everywhere else f"{cls.__name__}(…)" for cls in classes)
    raise refusal(name, value, f"must be a function or one of {kinds}")
