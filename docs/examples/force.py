"""Push the cuff sideways with 15 N, and see how far the person yields."""

import brachia

with brachia.connect("sim://arae") as robot:
    robot.set_person(brachia.Person(mass=75, height=1.78))
    start = robot.state.cuff
    robot.force([15, 0, 0])
    robot.wait(1.6)
    print(f"The arm yields {1000 * (robot.state.cuff - start)[0]:.1f} mm")
