"""The contact solver, which moves cells that may not overlap, or one particle among obstacles.

At each step, every cell has a target, just as one particle has in `engine.loop`. The new positions
x are the nearest ones that are allowed:

    minimise ½ Σ |x_i − target_i|²,    where each x_i lies in the set,
                                       e_ij · (x_j − x_i) ≥ r_i + r_j for each pair of cells,
                                       and each x_i lies in one half-plane for each obstacle.

The r_i are the radii. The unit vector e_ij points from cell i to cell j at the linearisation point,
which is normally the previous step. These linear constraints rule out overlap and make the problem
convex. Their Lagrange multipliers, times the kernel's mass m on the earlier steps, are the contact
forces. The linearisation is from B. Maury and J. Venel,
"A discrete contact model for crowd motion", ESAIM: M2AN 45 (2011).

One step goes through the modules in this order:

1. `solver` is the way in from Python. It keeps the state between calls of the compiled loop.
2. `loop` reads the targets from the memory, changes to the solver's units and guesses the solution.
3. If no two cells pressed at the previous step, `projection` first projects each cell by itself.
   If that violates no constraint, it is the solution, and 4 to 6 are skipped. Otherwise
   `projection` solves the problem on a working set, which holds only the constraints that may be
   active. `pairs`, `obstacles` and `wall` each find one kind of constraint for it.
4. `warm_start` turns the guess into a first iterate, and `interior_point` iterates from there. Each
   iteration solves linear systems with `cholesky`, which takes the cells in the order that
   `ordering` chooses.
5. `projection` adds any constraint that the iterate violates, and returns to 4 until none is left.
6. If there is no solution, `buckling` returns to 3 with another linearisation point.
7. `loop` stores the positions and the multipliers, and adds the positions to the running averages.
8. After the block, `engine.bodies.crowd` turns the multipliers into forces and pressures.

`constraints` and `vectors` define the data that these modules share. `placement` finds the
positions before the first step, and `given_start` checks those that the user gives. If the force
depends on the position, `relaxation` moves the targets at each iteration of 4, and may repeat 3 to
6 until the cells have come to rest.

From 3 to 6, positions are measured from the set's centre, in a unit of length that is a typical
radius. The comments call this "in radii". A force is measured by the displacement that it causes,
so it is in radii too. The "wall" is the boundary of the set, which confines the cells' centres.
"""
