"""Carry most of an arm's weight, and record it."""

import brachia

with brachia.connect("sim://arae") as robot, robot.record("first.mcap"):
    robot.set_person(brachia.Person(mass=75, height=1.78, side="right"))
    robot.support(0.8)
    robot.wait(2)

print(brachia.read_log("first.mcap")["force"][-1])  # newtons at the cuff
