"""What happens as the step h shrinks."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sweeplab.errors import refusal
from sweeplab.numeric import Array, lengths
from sweeplab.scenario import Scenario
from sweeplab.settings import Number, Numbers
from sweeplab.stepper import solve
from sweeplab.studies.base import Progress, announced, fitted_order, require_one_particle, unwatched
from sweeplab.studies.gathering import Gathering
from sweeplab.trajectory import Trajectory

PAPER_STEPS = tuple(2.0**-k for k in range(2, 9))
PAPER_REFERENCE = 2.0**-10


@dataclass(frozen=True, eq=False)
class Convergence:
    """One entry for each h. `order` is None where there is no error to fit.

    `product_max` is max(−product)/h², and `product_l2` is ‖product/h‖ in ℓ².
    """

    h: Array
    l2_error: Array
    product_max: Array
    product_l2: Array
    h1_norm: Array
    order: float | None
    notices: tuple[str, ...]

    def table(self) -> dict[str, Array]:
        names = ("h", "l2_error", "product_max", "product_l2", "h1_norm")
        return {name: getattr(self, name) for name in names}


@announced
def convergence(
    scenario: Scenario,
    steps: Sequence[float] = PAPER_STEPS,
    reference: float = PAPER_REFERENCE,
    *,
    progress: Progress = unwatched,
) -> Convergence:
    """Compare runs at each of `steps` with one at the step `reference`, which divides them."""
    require_one_particle(
        scenario, "crowds rearrange in jumps, so they have no order of convergence"
    )
    reference = Number(above=0).check("reference", reference)
    steps = Numbers(each=Number(above=0)).check("steps", steps)
    for h in steps:
        if h <= reference or abs(h / reference - round(h / reference)) > 1e-9 * h / reference:
            raise refusal("steps", h, f"must be a whole multiple above one of {reference:g}")
    if max(steps) > scenario.T:
        raise refusal("time.T", scenario.T, f"must be at least the largest step, {max(steps):g}")
    fine = solve(scenario.replace(h=reference))
    rows, gathering = [], Gathering()
    for index, h in enumerate(steps):
        progress((index + len(steps)) / (2 * len(steps)))
        run = solve(scenario.replace(h=h))
        gathering.add(f"h = {h:g}", run.notices)
        gaps = (run.position - fine.position[:: round(h / reference)][: len(run)])[1:]
        product = run.product[1:]
        sizes = -product.min() / h**2 + 0.0, np.linalg.norm(product / h), h1_norm(run)
        rows.append((h, np.sqrt(h * (gaps**2).sum()), *sizes))
    gathering.add(f"h = {reference:g}", fine.notices)
    columns, notices = np.array(rows).T, list(gathering.notices)
    order = fitted_order(columns[0], columns[1], np.abs(fine.position).max() * np.sqrt(scenario.T))
    if order is None:
        cause = (
            "the set never touches the particle"
            if fine.multiplier.max() < 1e-12
            else "the scheme is exact here"
        )
        notices.append(f"There is no error beyond rounding, so no order is fitted: {cause}.")
    h_column, error, product_max, product_l2, norm = columns
    return Convergence(h_column, error, product_max, product_l2, norm, order, tuple(notices))


def h1_norm(run: Trajectory) -> float:
    """‖∂ₜX_h‖ in L²(0, T): the root of Σ |Xⁿ⁺¹ − Xⁿ|² / h."""
    return float(np.sqrt((np.diff(run.position, axis=0) ** 2).sum() / run.scenario.h))


def both_pasts(scenario: Scenario) -> dict[str, Scenario]:
    """A planar scenario with a past that ends in C(0), and one that does not. One is its own."""
    start, pose = scenario.past_path(np.zeros(1)), scenario.motion.poses(np.zeros(1))
    nearest = pose.to_world(scenario.shape.project(pose.to_body(start)))[0, 0]
    if lengths(nearest - start[0]) > 1e-12 * (1 + lengths(nearest)):
        return {"compatible": scenario.replace(past=tuple(nearest)), "incompatible": scenario}
    beyond = max(2.0, 2 * pose.scale[0] * lengths(scenario.shape.outline()).max())
    outside = scenario.replace(past=tuple(pose.centre[0] + np.array([beyond, 0])))
    return {"compatible": scenario, "incompatible": outside}
