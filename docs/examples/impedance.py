"""Your own controller at 50 Hz: lead the arm round a small circle on a soft spring."""

import numpy as np

import brachia

with brachia.connect("sim://arae") as robot:
    robot.set_person(brachia.Person(mass=75, height=1.78))
    robot.support(1.0)
    robot.wait(1)
    start = robot.state.cuff
    for turn in np.linspace(0, 2 * np.pi, 60):
        target = start + 0.02 * np.array([np.sin(turn), 1 - np.cos(turn), 0])
        robot.impedance(target, stiffness=800, damping=30)
        robot.wait(0.02)
    print(f"The cuff trails by {1000 * np.linalg.norm(robot.state.cuff - target):.0f} mm")
