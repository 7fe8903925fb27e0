"""The description of a crowd of cells. `engine.contact` places the cells and moves them."""

from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any, Self

import numpy as np

from sweeplab.core.arrays import Array
from sweeplab.core.errors import refusal, warn_of
from sweeplab.core.user_functions import call_at_each, check_arguments
from sweeplab.importing import Columns, places_in, read_positions, reading
from sweeplab.model.parts import Part, setting, settings_of
from sweeplab.model.paths import Term, checked_finite
from sweeplab.model.settings import Number, Numbers, Points, Whole

# These fields have an entry for each cell, or are None.
PER_CELL = ("radii", "start", "forces")


@dataclass(frozen=True)
class Cells(Part):
    """A crowd of disks in the plane, which takes the place of a scenario's single particle.

    Each cell is pulled towards its own past. No two cells overlap, and their centres stay in the
    moving set. Before t = 0 each cell rests at its starting position, but a single cell with no
    `start` has the scenario's past. Lengths are in the scenario's own units. `Cells.read` takes the
    starting positions from a table. A scenario file cannot hold `forces`.

    Args:
        count: The number of cells, from 1 to 100,000. It may be left out if `start` or `radii` is
            given.
        radius: The radius of every cell, above 0. It may be left out if `radii` is given, and is
            then the largest of them.
        seed: A whole number from 0 to 2³² − 1, by default 0. It seeds the starting positions, the
            directions in which cells that start at the same point move apart, and the small shakes
            by which the solver frees cells that are jammed.
        radii: A radius above 0 for each cell, with the shape (count,). By default every cell has
            `radius`.
        start: The starting positions of the centres, with the shape (count, 2). Cells may overlap
            there, or lie outside the set: the first step moves them, and a notice says how far.
            They must not overlap an obstacle. By default they are scattered at random in the set.
        forces: A force on each cell, with the shape (count, 2), or a function of the time t that
            returns such an array. It is added to the scenario's force, and like that force it has
            the unit of length. By default there is none.

    Raises:
        InputError: A value is out of range, or a list does not have one entry for each cell.
    """

    section = "cells"

    count: int = setting(
        Whole(
            "Cell count",
            "How many cells there are.",
            at_least=1,
            at_most=100_000,
            slider=(1, 400),
            example=12,
        ),
        None,
    )
    radius: float = setting(
        Number(
            "Cell radius",
            "No two cells may overlap.",
            above=0,
            slider=(0.02, 0.5),
            logarithmic=True,
            example=0.1,
        ),
        None,
    )
    seed: int = setting(
        Whole("Seed", "Another seed gives other starting places.", slider=(0, 20)), 0
    )
    _: KW_ONLY
    radii: Sequence[float] | None = setting(
        Numbers("Radii", "One for each cell.", each=Number(above=0)), None
    )
    start: Sequence[Sequence[float]] | None = setting(
        Points("Starting places", "One point for each cell."), None
    )
    forces: Sequence[Sequence[float]] | Callable[[float], Any] | None = None

    def __post_init__(self) -> None:
        def store(name: str, value: Any) -> None:
            object.__setattr__(self, name, value)

        kinds = settings_of(type(self)) | {"forces": Points()}
        if self.count is not None:
            kinds["count"].check(self.key("count"), self.count)  # Long lists take long to check.
        for name in PER_CELL:
            value = getattr(self, name)
            if name == "forces" and callable(value):
                check_arguments(self.key(name), value, "t")
            elif value is not None:
                store(name, kinds[name].check(self.key(name), value))
        if self.radius is None and self.radii:
            store("radius", max(self.radii))
        if self.count is None and (listed := self.start or self.radii):
            store("count", len(listed))
        # `Part.__post_init__` would check the long lists a second time.
        for name, kind in kinds.items():
            if name not in PER_CELL:
                store(name, kind.check(self.key(name), getattr(self, name)))
        for name in PER_CELL:
            if isinstance(value := getattr(self, name), tuple) and len(value) != self.count:
                raise refusal(
                    self.key(name), value, f"must have {self.count} entries, one for each cell"
                )

    @classmethod
    def read(
        cls,
        source: Any,
        radius: float | None = None,
        *,
        columns: Columns | None = None,
        decimal: str | None = None,
        seed: int = 0,
    ) -> Self:
        """Read the starting places of cells from a table, such as PhysiCell's.

        A table without a header has the columns x, y and z, in that order. Any z must be constant.
        If the table has several times, the earliest is used. Rows that are left out are reported in
        a `Notice` warning.

        Args:
            source: The path of a text file such as CSV, or of a table that `save` wrote. It may
                also be a data frame, or a dictionary of columns. A file may have at most 500 MB,
                and a table 5 million rows.
            radius: The radius of every cell, above 0. By default the table must have a column of
                radii.
            columns: The column for any of the roles ``x``, ``y``, ``z``, ``radius`` and ``t``, as
                in ``{"radius": "size"}``. Give its name, its number from 1, or None to use no
                column. By default each is found by its usual names.
            decimal: The decimal mark, ``"."`` or ``","``. By default the numbers decide.
            seed: The `seed` of the cells, by default 0.

        Returns:
            The cells, which hold a copy of the places in `start`.

        Raises:
            InputError: The table cannot be read, or can be read in several ways. The message names
                the line and the cause.
            OSError: The file cannot be opened.
        """
        with reading(source):
            arguments, notices = places_in(
                read_positions(source, "cells", columns, decimal), radius
            )
            cells = cls(**arguments, seed=seed)
        warn_of(notices)
        return cells

    @property
    def dimension(self) -> int:
        """The dimension of space, which is always 2 for cells."""
        return 2

    @property
    def have_own_pasts(self) -> bool:
        """Whether the cells rest at their starting positions before t = 0.

        This is false only for a single cell with no `start`, which has the scenario's past.
        """
        return self.count > 1 or self.start is not None

    @property
    def sizes(self) -> Array:
        """The radius of each cell, with the shape (count,)."""
        return np.array(self.radii) if self.radii else np.full(self.count, self.radius)

    def own_forces(self, t: Array) -> Array:
        """Evaluate `forces`, without the scenario's force.

        Args:
            t: The times, with the shape (times,).

        Returns:
            An array with the shape (times, 2 · count). Each row has the x and y components for the
            first cell, then for the second, and so on. It is zero if there are no `forces`.

        Raises:
            InputError: The function returns the wrong count of numbers, or one that is not finite.
        """
        values, terms = self.forces_with_terms(t)
        return checked_finite(values, t, terms)

    def forces_with_terms(self, t: Array) -> tuple[Array, list[Term]]:
        """Evaluate `forces` without checking that the values are finite.

        Args:
            t: The times, with the shape (times,).

        Returns:
            The forces with the shape (times, 2 · count), and the terms by which a caller can name
            the setting at fault if a value is not finite.

        Raises:
            InputError: The function returns the wrong count of numbers.
        """
        if callable(self.forces):
            values = call_at_each(self.key("forces"), self.forces, t[None], 2 * self.count)
            return values, [Term(self.key("forces"), self.forces, values)]
        return np.zeros((len(t), 2 * self.count)) + np.ravel(self.forces or 0.0), []
