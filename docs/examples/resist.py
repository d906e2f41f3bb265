"""Load a reaching arm as if it moved through honey."""

import numpy as np

import brachia

with brachia.connect("sim://arae?motion=tasks") as robot:
    robot.set_person(brachia.Person(mass=75, height=1.78))
    robot.resist(damping=40, support=0)
    force = robot.capture(2)["force"]
    print(f"The load peaked at {np.linalg.norm(force, axis=1).max():.0f} N")
