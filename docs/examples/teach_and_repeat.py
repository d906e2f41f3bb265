"""Record a guided motion, and carry the arm through it again. Here the person guides it."""

import brachia
from brachia.therapy import repeat, teach

person = brachia.Person(mass=75, height=1.78)

with brachia.connect("sim://arae?motion=tasks") as robot:
    robot.set_person(person)
    taught = teach(robot, seconds=2.3)

# An emulator of its own, for a person who lets the robot lead. A real robot needs only one.
with brachia.connect("sim://arae") as robot:
    robot.set_person(person)
    repeat(robot, taught, speed=0.8)
    print(f"Repeated {len(taught)} points")
