"""Takes the closed loop through its range of motion and its misalignments."""

import itertools
from dataclasses import dataclass

import numpy as np

from ...errors import InputError
from ...model.robot import Array
from .closure import Mask, close, close_all, force_closed, mismatch
from .mechanism import Mechanism

SINGULAR = 0.02  # a scaled singular value below this counts as a lost rank
_POSTURES = {1: 37, 2: 11, 3: 7}  # along each main joint; odd, so that the middle is one of them
_RESTARTS = 8


@dataclass(frozen=True)
class Sweep:
    """The loop in n poses: each posture with no misalignment, then each with every other case.

    `wanted` is where the human chain is asked to be, and `human` where it is: they differ where a
    stiff mechanism forces it. `rates` is the paper's ∂f/∂q in scaled units, (n, human, robot).
    `usable` poses are those that the mechanism takes within its travel, by force or not.
    """

    mechanism: Mechanism
    shape: tuple[int, ...]
    wanted: Array
    human: Array
    q: Array
    closed: Mask
    usable: Mask
    rates: Array

    @property
    def postures(self) -> int:
        return int(np.prod(self.shape[1:]))

    @property
    def reference(self) -> int:
        """The usable pose with no misalignment that is nearest to the middle of the range."""
        usable = np.flatnonzero(self.usable[: self.postures])
        return int(usable[np.abs(usable - self.postures // 2).argmin()])


def sweep(mechanism: Mechanism) -> Sweep:
    wanted, shape = _poses(mechanism)
    _check_human_chain(mechanism, wanted)
    aligned = wanted[: int(np.prod(shape[1:]))]
    seed = _assemble(mechanism, aligned)
    q, closed, usable = close_all(mechanism, wanted, seed)
    if not usable[: len(aligned)].any():
        raise InputError(f"{mechanism.name} closes only by chance. Give each joint a start.")
    human = wanted.copy()
    ranks = np.linalg.matrix_rank(_rates(mechanism, q[closed], human[closed]), tol=1e-6)
    if ranks.max() < len(mechanism.human.joints):
        rest = ~closed
        q[rest], human[rest], usable[rest] = force_closed(mechanism, wanted[rest], q[rest])
    rates = np.zeros((len(q), human.shape[1], q.shape[1]))
    rates[usable] = _rates(mechanism, q[usable], human[usable])
    return Sweep(mechanism, shape, wanted, human, q, closed, usable, rates)


def singular_poses(poses: Sweep) -> tuple[Array, Mask]:
    """The least singular value of ∂f/∂q, and the poses at a singularity or next to one.

    One lies between two postures if the determinant changes sign, or the links cease to reach.
    """
    margin = np.linalg.svdvals(poses.rates)[:, -1].astype(float)
    square = poses.rates.shape[1] == poses.rates.shape[2]
    sides = np.sign(np.linalg.det(poses.rates)) if square else np.zeros(len(margin))
    singular, lost = margin < SINGULAR, ~(poses.closed | poses.usable)
    for axis in range(1, len(poses.shape)):
        line = np.moveaxis(np.arange(len(margin)).reshape(poses.shape), axis, 0)
        before, after = line[:-1], line[1:]
        singular[after] |= lost[before] | (sides[before] * sides[after] < 0)
        singular[before] |= lost[after]
    return margin, singular & poses.usable


def _poses(mechanism: Mechanism) -> tuple[Array, tuple[int, ...]]:
    """A grid of postures: aligned, at each end of each misalignment, and at every corner."""
    main, slack = mechanism.main, mechanism.misaligning
    ends = np.column_stack([mechanism.human.each("low"), mechanism.human.each("high")])
    alone = [tuple(row) for side in ends[slack].T for row in np.diag(side)]
    cases = list(dict.fromkeys([(0.0,) * len(slack), *alone, *itertools.product(*ends[slack])]))
    count = _POSTURES[len(main)]
    postures = list(itertools.product(*(np.linspace(low, high, count) for low, high in ends[main])))
    poses = np.empty((len(cases), len(postures), len(ends)))
    poses[..., main], poses[..., slack] = postures, np.array(cases)[:, None]
    return poses.reshape(-1, len(ends)), (len(cases), *[count] * len(main))


def _assemble(mechanism: Mechanism, aligned: Array) -> Array:
    """Joint positions that close the loop near mid-range, from `start` if they can."""
    robot = mechanism.robot
    order = np.abs(np.arange(len(aligned)) - len(aligned) // 2).argsort(kind="stable")
    low, high = robot.each("low"), robot.each("high")
    others = np.random.default_rng(0).uniform(low, high, (_RESTARTS, len(low)))
    for start in (robot.each("start"), *others):
        q, closed = close(mechanism, aligned[order], start)
        if closed.any():
            return q[closed.argmax()]
    _, distance, angle = mismatch(mechanism, robot.place(q), mechanism.human.place(aligned[order]))
    best = np.hypot(distance / mechanism.size, angle).argmin()
    raise InputError(
        f"{mechanism.name} cannot close in any posture, even with no misalignment: the two cuffs "
        f"stay about {1000 * distance[best]:.1f} mm and {np.degrees(angle[best]):.1f}° apart. "
        "Check the offsets, each joint's travel, and the cuffs' turn_deg."
    )


def _check_human_chain(mechanism: Mechanism, human: Array) -> None:
    jacobian = mechanism.jacobian(mechanism.human, mechanism.human.place(human))
    if np.linalg.svdvals(jacobian)[:, -1].min() < 1e-6:
        raise InputError(
            f"In {mechanism.name}, the [[human]] joints repeat one another's motion in some "
            "posture. Remove a misalignment, or narrow the range so that no two axes line up."
        )


def _rates(mechanism: Mechanism, q: Array, human: Array) -> Array:
    """How fast each human joint moves for each robot joint: J̃⁻¹·J."""
    robot = mechanism.jacobian(mechanism.robot, mechanism.robot.place(q))
    limb = mechanism.jacobian(mechanism.human, mechanism.human.place(human))
    rates = np.linalg.solve(limb.mT @ limb, limb.mT @ robot)
    stray = np.abs(limb @ rates - robot).max(axis=(0, 1))
    if stray.max() > 1e-5:
        name = mechanism.robot.joints[stray.argmax()].name
        raise InputError(
            f"In {mechanism.name}, {name} moves the cuff in a way that the [[human]] joints "
            "cannot. Add misalignments until they can: three [[human]] in a plane, six in space."
        )
    return rates.astype(float)
