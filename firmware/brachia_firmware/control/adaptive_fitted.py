"""The adaptive posture model's numbers. Written by brachia.arm.fitting.tables."""

# Q15
GIRDLE = (
    (-1176, -929, 1766),
    (181, -498, 114),
    (-454, 2364, -708),
    (-680, -432, 2030),
    (-1894, 2882, 5431),
    (-2704, 164, 527),
    (328, 2011, 582),
    (2378, -2681, -3928),
    (-59, 35, -488),
    (1074, 861, -1011),
    (-97, -415, 135),
)
# Q14
SPREAD = (2574, 10671, 3139, -1321)
# Q15
FORGETTING = 12036
# Q3
FAMILIAR = (7, 17, -8, 5)
# Q13
FARTHEST = 16384
# Q13
SLACK = 32
# Q13
MOST_STRETCH = 2048
# Q18
NOISE = 128
# Q14
SEAT_GIRDLE = (
    (-581, -802, 2936),
    (-965, -1449, -369),
    (577, 396, -1490),
    (-320, -1522, 1812),
    (516, -2005, -49),
    (463, -656, -968),
    (-743, 105, 788),
    (-704, 2159, 937),
    (-312, 796, -608),
)
# Q14
OUTWARD = (5410, -4056, -9724)
# Q13
STRIDE = 256
# Q13
LONGEST_STRIDE = 1024
# Q14
SEAT_SPREAD = 5461
# Q18
LENGTH_NOISE = 3072
# Q18
OUTWARD_NOISE = 524288
# Q15
SEAT_FORGETTING = 384
# Q0
SURPRISE = 20
# Q0
LEAN_DOUBT = 640
# Q13
CLEAR = (
    (33587, 0, -19661),
    (0, 68813, 0),
    (0, 0, 86016),
    (-1966, 737, -901),
)
# Q13
CLEAREST = 65536
# Q13
FARTHEST_SHIFT = 4096
