"""Bend a left elbow to 110° on AREBO, within limits on range of motion and force."""

from math import degrees, radians

import brachia
from brachia.therapy import arm_path

with brachia.connect("sim://arebo") as robot:
    robot.set_person(brachia.Person(mass=75, height=1.78, side="left"), strap="forearm-on-rest")
    robot.set_limits(force=45, elbow=(radians(40), radians(120)))
    robot.follow(arm_path(robot, elbow=radians(110)), duration=1.2)
    print(f"The elbow is bent by {degrees(robot.state.angles[3]):.0f}°")
