"""Help a person along a reach. The emulated one does nothing, so the help grows."""

import numpy as np

import brachia

with brachia.connect("sim://arae") as robot:
    robot.set_person(brachia.Person(mass=75, height=1.78))
    start = robot.state.cuff
    robot.assist([start, start + np.array([0, 0.10, 0.08])], duration=1, tunnel=0.03)
    print(f"The next reach begins with {robot.state.assistance:.0%} of full help")
