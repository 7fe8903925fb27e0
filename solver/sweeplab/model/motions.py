"""How the set moves.

At the time t the set is C(t) = centre(t) + scale(t) · Rot(angle(t)) · shape, where Rot turns
anticlockwise. A centre, an angle and a scale together are a pose. The shape is given in its own
frame, the body frame, and a pose maps that frame to the world frame, in which the particle moves.
"""

import math
import statistics
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from sweeplab.core.arrays import Array
from sweeplab.core.compiling import compiled_allocating
from sweeplab.core.errors import InputError, NotFinite, refusal
from sweeplab.core.user_functions import call_on_array, check_arguments
from sweeplab.formula import Source
from sweeplab.model.parts import FormulaPart, Part, setting
from sweeplab.model.paths import Path, Term, dimension_of, first_fault
from sweeplab.model.settings import Expression, Number, PerAxis, as_list


class Poses(NamedTuple):
    """The poses of the set or of an obstacle at several times.

    `centre` has the shape (times, dimension). `angle`, in radians, and `scale` have the shape
    (times,).
    """

    centre: Array
    angle: Array
    scale: Array

    @classmethod
    def translations(cls, centre: Array) -> "Poses":
        """Return poses with the given centres, no rotation and a scale of 1."""
        return cls(centre, np.zeros(len(centre)), np.ones(len(centre)))

    def at(self, rows: Any) -> "Poses":
        """Return the poses that a slice, a list of rows or a mask selects."""
        return Poses(self.centre[rows], self.angle[rows], self.scale[rows])

    def to_world(self, points: Array) -> Array:
        """Return planar points, mapped from the body frame to the world frame by each pose.

        `points` has the shape (k, 2) or (times, k, 2). The result has the shape (times, k, 2).
        """
        rotated_points = rotated(points, self.angle[:, None])
        return self.centre[:, None] + self.scale[:, None, None] * rotated_points

    def to_body(self, points: Array) -> Array:
        """Return planar points, mapped from the world frame to the body frame by each pose."""
        offsets = points - self.centre[:, None]
        return rotated(offsets, -self.angle[:, None]) / self.scale[:, None, None]


def rotated(points: Array, angle: Array) -> Array:
    """Return points of the plane, rotated anticlockwise about the origin by `angle` radians."""
    cos, sin, x, y = np.cos(angle), np.sin(angle), points[..., 0], points[..., 1]
    return np.stack([cos * x - sin * y, sin * x + cos * y], axis=-1)


@dataclass(frozen=True)
class Motion(Part):
    """The base class of motions, which say where the set is at each time.

    At the time t the set is centre(t) + scale(t) · Rot(angle(t)) · shape. To write a motion of your
    own, subclass `Motion` and define `centre_at`. You may also define `angle_at` and `scale_at`,
    and `dimension` if it is not 2. Each of these methods is given a whole array of times.

    To evaluate any motion, call `poses`. The built-in motions define only that method, and do not
    use `centre_at`, `angle_at` or `scale_at`.
    """

    section = "motion"
    built_on: ClassVar = dict.fromkeys(("centre_at", "angle_at", "scale_at"), "poses")

    @property
    def dimension(self) -> int:
        """The number of axes of the space in which the set moves, by default 2."""
        return 2

    def centre_at(self, t: Array) -> Sequence[ArrayLike]:
        """Return the centre of the set, in a subclass of your own.

        The result has one entry for each axis, which is an array with the shape (times,) or a
        single number. In one dimension the array may be returned by itself.

        Args:
            t: The times, with the shape (times,).

        Raises:
            InputError: The class does not define this method.
        """
        raise InputError(f"the motion {type(self).__name__} must define centre_at(t)", "motion")

    def angle_at(self, t: Array) -> ArrayLike:
        """Compute the angle by which the set is turned, in a subclass of your own.

        Args:
            t: The times, with the shape (times,).

        Returns:
            The angle in radians, anticlockwise, as an array with the shape (times,) or a single
            number. It is 0 by default, and must be 0 unless the dimension is 2.
        """
        return 0.0

    def scale_at(self, t: Array) -> ArrayLike:
        """Compute the factor by which the set is enlarged, in a subclass of your own.

        Args:
            t: The times, with the shape (times,).

        Returns:
            A factor above 0, as an array with the shape (times,) or a single number. It is 1 by
            default.
        """
        return 1.0

    def poses(self, t: Array) -> Poses:
        """Evaluate the motion.

        Args:
            t: The times, with the shape (times,).

        Returns:
            A named tuple of `centre`, with the shape (times, dimension), and of `angle` in radians
            and `scale`, each with the shape (times,).

        Raises:
            InputError: A method returns the wrong shape, or the set turns outside the plane. Or
                a value is not finite, or the scale is not above 0, at one of the times.
        """
        given = call_on_array(self.centre_at, t)
        is_one_axis = self.dimension == 1 and not isinstance(given, list | tuple)
        coordinates = [given] if is_one_axis else as_list(given)
        if coordinates is None or len(coordinates) != self.dimension:
            rule = f"centre_at must return an array for each axis, and dimension = {self.dimension}"
            raise refusal(self.section, self, rule)
        centre = np.column_stack([self._one_per_time(t, values) for values in coordinates])
        angle = self._one_per_time(t, call_on_array(self.angle_at, t))
        scale = self._one_per_time(t, call_on_array(self.scale_at, t))
        if self.dimension != 2 and angle.any():
            raise refusal(self.section, self, "angle_at must be 0 outside the plane")
        poses = Poses(centre, angle, scale)
        terms = [Term(self.section, self, values) for values in poses]
        return checked_poses(poses, t, terms, ": its scale")

    def _one_per_time(self, t: Array, values: ArrayLike) -> Array:
        """Return one of the `values` for each time, repeating a single number if need be."""
        if np.shape(values) not in ((), t.shape):
            rule = f"must give one number for each of {len(t)} times, not shape {np.shape(values)}"
            raise refusal(self.section, self, rule)
        return np.full(t.shape, values, float)


def checked_poses(poses: Poses, t: Array, terms: Sequence[Term], part: str = "") -> Poses:
    """Return the `poses` at the times `t`, which are made of `terms`.

    If the scale can vary, it comes from the last term. If that term is a whole motion, `part` holds
    the words that a message adds to the term's name.

    Raises:
        NotFinite: A term has no value, or the scale is not positive.
    """
    fault = first_fault(t, terms, poses)
    if (poses.scale <= 0).any():
        row = int((poses.scale <= 0).argmax())
        if fault is None or t[row] < fault.time:
            rule = f"must stay above 0, but is {poses.scale[row]:.3g} at t = {t[row]:.10g}"
            raise NotFinite(f"{terms[-1]}{part} {rule}", terms[-1].key, t[row], poses)
    if fault:
        raise fault
    return poses


@compiled_allocating
def _lissajous_centres(t: Array, amplitude: Array, frequency: Array, phase: Array) -> Array:
    centre = np.empty((len(t), len(amplitude)))
    for axis in range(len(amplitude)):
        axis_amplitude, axis_frequency, axis_phase = amplitude[axis], frequency[axis], phase[axis]
        for n in range(len(t)):
            centre[n, axis] = axis_amplitude * math.sin(axis_frequency * t[n] + axis_phase)
    return centre


@dataclass(frozen=True)
class Lissajous(Motion):
    """A motion whose centre oscillates on each axis, while the set turns at a constant rate.

    On the axis i the centre is amplitudeᵢ · sin(frequencyᵢ · t + phaseᵢ). The angle is spin · t and
    the scale is 1. The length of the three lists is the dimension of space. The defaults give the
    paper's figure of eight.

    Args:
        amplitude: The amplitude on each axis, in units of length. The default is (2, 2).
        frequency: The angular frequency on each axis, in radians per unit of time. The default is
            (1, 2).
        phase: The phase on each axis at t = 0, in radians. The default is 0 on every axis.
        spin: The angular velocity of the set, in radians per unit of time, anticlockwise. The
            default is 0, and no other value is allowed unless the dimension is 2.

    Raises:
        InputError: A number is not between −10³⁰ and 10³⁰, the lists differ in length, or the set
            spins outside the plane.
    """

    kind = "lissajous"
    equation = "centre = A sin(ωt + φ) on each axis"

    amplitude: Sequence[float] = setting(
        PerAxis("Amplitude A", "How far the centre swings.", each=Number(slider=(0, 5))), (2.0, 2.0)
    )
    frequency: Sequence[float] = setting(
        PerAxis("Frequency ω", "How fast it swings.", each=Number(slider=(0, 6))), (1.0, 2.0)
    )
    phase: Sequence[float] = setting(
        PerAxis("Phase φ", "Where in its swing it starts.", each=Number(slider=(-3.2, 3.2))),
        (0.0, 0.0),
    )
    spin: float = setting(Number("Spin Ω", "How fast the set turns.", slider=(-10, 10)), 0.0)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.phase == (0, 0) and len(self.amplitude) == len(self.frequency):
            object.__setattr__(self, "phase", (0.0,) * len(self.amplitude))
        lists = {name: getattr(self, name) for name in ("amplitude", "frequency", "phase")}
        # With the median as the dimension, the error names the list that differs from the others.
        axes = statistics.median(map(len, lists.values()))
        for name, values in lists.items():
            if len(values) != axes:
                rule = "amplitude, frequency and phase must each have one number for each axis"
                raise refusal(self.key(name), values, rule)
        if self.spin and axes != 2:
            raise refusal(self.key("spin"), self.spin, "must be 0 outside the plane")

    @property
    def dimension(self) -> int:
        """The number of axes, which is the length of `amplitude`."""
        return len(self.amplitude)

    def poses(self, t: Array) -> Poses:
        """Evaluate the motion.

        Args:
            t: The times, as an array with the shape (times,).

        Returns:
            A named tuple of `centre`, with the shape (times, dimension), and of `angle` in radians
            and `scale`, each with the shape (times,).
        """
        amplitude, frequency, phase = np.array([self.amplitude, self.frequency, self.phase])
        return Poses(
            _lissajous_centres(t, amplitude, frequency, phase), self.spin * t, np.ones(len(t))
        )


@dataclass(frozen=True)
class FormulaMotion(FormulaPart, Motion):
    """A motion in the plane that is given by formulas of the time t.

    Each of `x`, `y`, `angle` and `scale` is a number, a formula such as ``"2 cos(t)"``, or a Python
    function that takes one time and returns one number. A formula may use the names in the
    scenario's `parameters`.

    Args:
        x: The first coordinate of the centre, in units of length.
        y: The second coordinate of the centre, in units of length.
        angle: The angle by which the set is turned, in radians, anticlockwise. The default is 0.
        scale: The factor by which the set is enlarged, which must stay above 0. The default is 1.
        parameters: The (name, value) pairs that the formulas use. A `Scenario` fills them in.

    Raises:
        InputError: A formula has a mistake, a number is not finite, or a function does not take
            one argument.
    """

    kind = "formula"

    x: Source = setting(Expression("Centre x(t)", "Left and right.", example="2 cos(t)"))
    y: Source = setting(Expression("Centre y(t)", "Up and down.", example="sin(3t)"))
    angle: Source = setting(Expression("Angle θ(t)", "In radians, anticlockwise."), 0.0)
    scale: Source = setting(Expression("Scale s(t)", "Grows or shrinks the set."), 1.0)

    def poses(self, t: Array) -> Poses:
        """Evaluate the motion.

        Args:
            t: The times, with the shape (times,).

        Returns:
            A named tuple of `centre`, with the shape (times, 2), and of `angle` in radians and
            `scale`, each with the shape (times,).

        Raises:
            InputError: A formula uses an unknown name. Or a value is not finite, or the scale is
                not above 0, at one of the times.
        """
        x, y, angle, scale = (Term.of(formula, t) for formula in self.formulas.values())
        poses = Poses(np.column_stack([x.values, y.values]), angle.values, scale.values)
        return checked_poses(poses, t, [x, y, angle, scale])


@dataclass(frozen=True)
class Translation(Motion):
    """A motion given by a Python function, `centre`, from the time to the centre of the set.

    A `Scenario` builds one if its motion is a function. The set is neither turned nor scaled.
    """

    centre: Callable[[float], Any]

    def __post_init__(self) -> None:
        check_arguments(self.section, self.centre, "t")

    @cached_property
    def dimension(self) -> int:
        """The number of coordinates that the function returns at t = 0."""
        return dimension_of(self.centre)

    def poses(self, t: Array) -> Poses:
        """Return the poses at the times `t`, or raise `NotFinite` if a centre is not finite."""
        centre, terms = Path(self.section, self.centre, self.dimension, {}).with_terms(t)
        return checked_poses(Poses.translations(centre), t, terms)
