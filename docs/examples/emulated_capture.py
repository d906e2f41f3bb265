"""Record a log and a motion capture of an emulated person, to try `brachia validate` on."""

import numpy as np

import brachia
from brachia.emulator.protocol_sim import Serial

JOINTS = ("shoulder", "elbow", "wrist")
LAB_AXES = np.array([[0, 1, 0], [0, 0, 1], [1, 0, 0]])  # the cameras have axes of their own

port = Serial("sim://arae?motion=tasks")
frames = []
with brachia.connect(port) as robot:
    robot.set_person(brachia.Person(mass=75, height=1.78))
    robot.support(1.0)
    with robot.record("trial.mcap"):
        robot.wait(0.75)  # the cameras start late
        start = port.clock()
        for _ in range(400):
            points = [1000 * LAB_AXES @ port.emulator.plant.point(joint) for joint in JOINTS]
            frames.append([port.clock() - start, *np.ravel(points)])
            robot.wait(0.01)

headings = ["time", *(f"{joint}_{axis} (mm)" for joint in JOINTS for axis in "xyz")]
np.savetxt("trial.csv", frames, "%.3f", ",", header=",".join(headings), comments="")
