"""Find where each ray leaves the conformal set, as a position (see `Window`)."""

import numpy as np

from stackcp.arrays import Floats
from stackcp.conformal.solvers.fits import Rays
from stackcp.conformal.solvers.screening import Group

_PRECISION = 1e-8  # relative to the distance from the prediction
_SMALLEST_STEP = 1e-15
_MOST_STEPS = 1_000


def outermost(rays: Rays, group: Group) -> Floats:
    """The last accepted position, so that a set with holes comes back as its hull.

    The search works inward and gives up only stretches that are proved to be rejected. Wherever
    it stops, the interval therefore contains the whole conformal set.
    """
    found = group.outer.copy()
    active = np.arange(len(rays))
    inner, start, outer = group.inner, group.inner, group.outer
    for _ in range(_MOST_STEPS):
        step = outer - start
        sure, possible = group.window.enclose(rays, start, outer)
        rejected = possible < 0
        inner, outer = np.maximum(inner, sure), np.maximum(possible, start)
        found[active] = outer

        # After a rejection take a longer stretch; after little progress, the outer half.
        left = outer - np.maximum(start, inner)
        length = np.where(rejected, 2 * step, np.where(left > step / 2, left / 2, left))
        start = np.maximum(outer - length, inner)
        precision = np.maximum(_PRECISION * np.minimum(outer, 2 - outer), _SMALLEST_STEP)
        undecided = rejected | (step > precision / 64)
        going = np.flatnonzero((outer - inner > precision) & undecided)
        if not len(going):
            break
        if len(going) < len(active):
            active, rays = active[going], rays.take(going)
            inner, start, outer = inner[going], start[going], outer[going]
    return found


def bracket(rays: Rays, group: Group, resolution: float) -> tuple[Floats, Floats]:
    """Tighten a group's brackets for as long as that is quicker than bisecting them."""
    inner, outer = group.inner.copy(), group.outer.copy()
    active = np.arange(len(rays))
    while len(active):
        start, end = inner[active], outer[active]
        sure, possible = group.window.enclose(rays.take(active), start, end)
        inner[active], outer[active] = np.maximum(sure, start), np.maximum(possible, start)
        left = outer[active] - inner[active]
        active = active[(left < (end - start) / 4) & (left > resolution)]
    return inner, outer


def bisect(rays: Rays, group: Group, steps: int) -> Floats:
    """The paper's Algorithm 1, step for step. Midpoints outside the bracket need no scores."""
    resolution = 0.5**steps
    inner, outer = bracket(rays, group, resolution / 16)
    found = np.floor(inner / resolution).clip(max=2.0**steps - 1) * resolution
    # Only a ray whose bracket holds a possible midpoint has anything left to decide.
    open_rays = np.flatnonzero(found + resolution <= outer)
    inner, outer, accepted_so_far = inner[open_rays], outer[open_rays], np.zeros(len(open_rays))
    for step in range(1, steps + 1 if len(open_rays) else 0):
        midpoint = accepted_so_far + 0.5**step
        accepted = midpoint <= inner
        unknown = np.flatnonzero(~accepted & (midpoint <= outer))
        if len(unknown):
            asked = rays.take(open_rays[unknown])
            accepted[unknown] = group.window.accepts(asked, midpoint[unknown])
        accepted_so_far = np.where(accepted, midpoint, accepted_so_far)
    found[open_rays] = accepted_so_far
    return found
