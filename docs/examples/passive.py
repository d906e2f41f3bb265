"""Carry a relaxed arm 10 cm forward and 8 cm up."""

import numpy as np

import brachia

with brachia.connect("sim://arae") as robot:
    robot.set_person(brachia.Person(mass=75, height=1.78))
    goal = robot.state.cuff + np.array([0, 0.10, 0.08])
    robot.move_to(goal)
    print(f"{1000 * np.linalg.norm(robot.state.cuff - goal):.1f} mm from the goal")
