"""The plant: steps the robot and the person, and tells the truth about both."""

import math
from collections.abc import Sequence

import mujoco
import numpy as np
from numpy.typing import ArrayLike

from ...arm.person import Person
from ...arm.support import segment_load
from ...client.person import seated_for
from ...client.segment import pivots
from ...errors import InputError
from ...model.hardware import PERFECT, Hardware
from ...model.inverse import inverse
from ...model.robot import DRIVEN, Array, RobotModel
from .gears import Gears
from .poses import cuff_of
from .scene import scene_xml
from .solids import contact_forces, solid_model
from .subject import Subject

_FREE = 99.0  # a motor's range with no stand under it
_CLEAR = 0.002  # m above its stand, at which the cuff has left it
_SOFT = 0.1  # a constraint's impedance at which it is little more than a spring and a damper


class Plant:
    """Starts on a stand: parked if the cuff is empty, else with the person in `pose`."""

    def __init__(
        self,
        robot: RobotModel,
        person: Person | None = None,
        strap: str = "forearm",
        pose: Array | None = None,
        hardware: Hardware = PERFECT,
        solid: bool = False,
    ) -> None:
        self.robot, self.strap = robot, strap
        self.person = person and seated_for(person, robot, strap)
        xml = scene_xml(robot, self.person, strap, hardware)
        if solid and self.person:
            self.model = solid_model(xml, robot, self.person)
        else:
            self.model = mujoco.MjModel.from_xml_string(xml)
        self.data = mujoco.MjData(self.model)
        self.subject: Subject | None = None
        self.stand: list[float] | None = None  # the motor angles at which the robot rests
        self._gears = Gears(self.model, self.data, robot, hardware)
        self._cuff = self.data.site("cuff").xpos
        self._passive = self.data.qpos[DRIVEN : len(robot.joints)].data
        self._rotors = self.data.qpos[len(robot.joints) :][: DRIVEN if hardware.backlash else 0]
        if self.person and math.isfinite(hardware.cuff_stiffness):
            self._soften_cuff(hardware)
        q = robot.park
        if self.person and pose is not None:
            self.subject = Subject(self.model, self.data, pose, splinted=strap == "upper-arm")
            q = self.reach(pose[None])[0]
        self.place(q, stand=True)
        if self.person:
            self.model.site("elbow rest").pos = self.point("elbow")
            self.model.site("elbow rest").sameframe = 0
            mujoco.mj_step1(self.model, self.data)

    def reach(self, poses: Array) -> Array:
        """The robot's angles for each of the person's poses, or an error if it cannot follow."""
        assert self.person
        position, direction = cuff_of(poses, self.person, self.strap)
        q, reached = inverse(self.robot, position, direction)
        if not reached.all():
            where = ", ".join(f"{1000 * value:.0f}" for value in position[~reached][0])
            raise InputError(
                f"{self.robot.name} cannot reach this person's arm with the cuff at ({where}) mm. "
                "Check the side and the seating, or choose a smaller motion."
            )
        return q

    def place(self, q: ArrayLike, stand: bool = False) -> None:
        """Put the robot at rest at some joint angles, on a stand or let go."""
        self.data.qpos[: len(self.robot.joints)] = q
        motors = self.robot.coupling @ np.asarray(q)[:DRIVEN]
        self._rotors[:] = motors[: len(self._rotors)]
        self.data.qvel[:] = 0
        self.remove_stand()
        if stand:
            self.stand = motors.tolist()
            weight = segment_load(self.person, self.strap)[1] if self.person else 0
            lift, limb = weight * self.robot.to_room[2], self.robot.forward(q)[:3, 2]
            if pivots(self.strap):  # the joint takes the part along the segment
                lift -= (lift @ limb) * limb
            loads = self.robot.motor_torque(q, lift)
            for motor in np.flatnonzero(np.abs(loads) > 0.1):
                self.model.tendon_range[motor, int(loads[motor] < 0)] = self.stand[motor]
        mujoco.mj_step1(self.model, self.data)
        self._placed_at = self._cuff[2]

    @property
    def lifted(self) -> bool:
        """Whether the cuff is clear above where it was placed."""
        return bool(self._cuff[2] > self._placed_at + _CLEAR)

    def remove_stand(self) -> None:
        self.stand = None
        self.model.tendon_range[:DRIVEN] = -_FREE, _FREE

    def open_strap(self) -> None:
        self.data.eq_active[:2] = False

    def push(self, force: ArrayLike) -> None:
        """A hand on the last link, pushing with a steady force in newtons."""
        self.data.body(f"link {len(self.robot.joints) - 1}").xfrc_applied[:3] = force

    def step(self, laws: Sequence[tuple[float, float, float]]) -> None:
        """One millisecond, with each motor's torque being a − b·angle − c·speed."""
        self._gears.apply(laws)
        if self.subject:
            self.subject.advance()
        mujoco.mj_step2(self.model, self.data)
        mujoco.mj_step1(self.model, self.data)

    def sense(self) -> tuple[Sequence[float], Sequence[float], Sequence[float]]:
        """The rotors' angles and speeds, and the passive joints' angles, until the next step."""
        return self._gears.angles, self._gears.speeds, self._passive

    @property
    def q(self) -> Array:
        return self.data.qpos[: len(self.robot.joints)].copy()

    def point(self, name: str = "cuff") -> Array:
        """Where the "cuff", "shoulder", "elbow" or "wrist" truly is, in the room frame."""
        return self.data.site(name).xpos.copy()

    def cuff_force(self) -> Array:
        """The force that the straps put on the arm."""
        if not (self.person and self.data.eq_active[0]):
            return np.zeros(3)
        mujoco.mj_forward(self.model, self.data)
        return self.data.efc_force[:3] + self.data.efc_force[3:6]

    def contacts(self) -> dict[str, float]:
        """With a `solid` person: the newtons on their head, trunk or thighs, or on a plane."""
        return contact_forces(self.model, self.data)

    def _soften_cuff(self, hardware: Hardware) -> None:
        """Give each strap half of the tissue's spring. MuJoCo scales it by the bodies' masses."""
        model = self.model
        bodies = [model.site(name).bodyid[0] for name in ("arm a", "cuff a")]
        scale = (1 - _SOFT) * model.body_invweight0[bodies, 0].sum() / 2
        model.eq_solimp[:2, :2] = _SOFT
        model.eq_solref[:2] = -scale * hardware.cuff_stiffness, -scale * hardware.cuff_damping
