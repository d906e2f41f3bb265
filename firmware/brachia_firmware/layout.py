"""The address of every word in the state array, and of every region in the outbox.

The build puts these numbers in place of their names, so this module is never flashed. Fields that
the host sees come first, from wire.py. Formats:

    length   Q14 m       angle   2**-16 turn   force    Q6 N     direction  Q15
    speed    Q12 m/s     spin    Q9 rad/s      torque   Q8 N·m   fraction   Q14

Vectors are in the room frame unless marked "body": outward, forward and up from the resting
shoulder. The chain is at most 1.5 m long, so a length on the robot is under 2**14.6.
"""

from . import wire
from .wire import *  # noqa: F403
from .wire import (
    LAW_MOST_COST,
    LAW_MOST_WORDS,
    LAW_REGISTERS,
    MAX_FRAME,
    PATH_CAPACITY,
    RECORDED_HALVES,
    RECORDER_SAMPLES,
    REPLY_WORDS,
    SAMPLE_HALVES,
    WIRE_END,
)

STATE_WORDS = WIRE_END


def _words(count: int = 1) -> int:
    global STATE_WORDS
    STATE_WORDS += count
    return STATE_WORDS - count


# Time
NOW = _words()  # ticks, modulo 2**30
BEGAN = _words()  # µs, when this tick began
LAST_BEGAN = _words()  # µs
LAST_ENDED = _words()  # µs
HOST_AGE = _words()  # ticks since a valid frame
LOOP_AGE = _words()  # ticks since a pass of the main loop
LOOP_SAW_TICK = _words()  # NOW, when the main loop last saw it change
LOOP_SAW_AT = _words()  # ms

# Drives, each in its own direction
BUS_OFFS = _words()  # CAN1's count of bus-off
KNOWN_RECEIVE_ERRORS = _words()
KNOWN_BUS_OFFS = _words()
MAILBOXES = _words()  # a bit for each drive whose bus has not yet sent the last commands
COMMANDED = _words()  # 1 once this tick has begun to send
UNCOMMANDED = _words()  # ticks since one got through its sending without an exception
ADDRESSED = _words()  # a bit for each drive that owes an answer
ENTER_DUE = _words()  # and for each that is still to be switched on
LEAVE_DUE = _words()  # or off
MISSED = _words(3)  # answers in a row
EXCUSED = _words(3)  # ticks for which a drive that has been switched may yet be deaf
PING_DUE = _words()  # the motor, from 1, that is to be timed; or 0
PINGED = _words()  # the one that is being timed
PINGED_AT = _words()  # µs
PLAIN_DEGREES = _words(3)  # 1 for a drive that adds nothing to its temperature
FINE_ANGLE = _words(3)  # Q12 angle: where an AK V3 is taken to be, within a step of its reading
TORQUE_CODE = _words(3)  # as last reported
TORQUE_CODE_STEP = _words(3)  # its last change
SAME_TORQUE = _words(3)  # replies since then
FLICKER = _words(3)  # Q12 codes
TORQUE_DUE = _words(3)  # torque: TORQUE, as late as a reply may show it
ASKED_THEN = _words(3)  # torque: what the drive should have given when the code last changed
POSITION = _words(3)  # angle, as estimated
SPIN = _words(3)  # spin, as estimated; VELOCITY is as reported
SLIP = _words(3)  # position codes: the jumps that are left out of REPORTED
UNANCHORED = _words(3)  # 1 where the reported position is not to be sent back with a stiffness
DAMPING_CODE = _words(3)  # kd, as sent

# Encoders and ADC
ENCODER_ANGLE = _words(3)  # angle, as last read
ENCODER_SAME = _words(3)  # readings since it changed
WAS_FAST = _words(3)  # 1 if no joint could have stopped dead from that change
SAME_SINCE = _words(3 * 3)  # length: where the arm was soon after it
WAKE_ENCODERS = _words()  # 1 when an NMT start is due
ADC_CODE = _words(8)  # signed 16 bits

# The force sensor
GAUGE_FRAME = _words(9)  # direction: the axes of its link
GAUGE_CODE = _words(6)  # as last read
OPEN_FOR = _words()  # ticks for which its channels have looked like open inputs
RAILED_FOR = _words()  # ticks for which one has been saturated
RAILED = _words()  # which, from 1
UNEXPLAINED = _words(3)  # Q8 torque: what each motor gives and the sensor does not show, averaged
HURRY = _words()  # Q8 spin: the fastest motor's, fading over 256 ms
CALM_LIFT = _words()  # Q4 force: the sensed part of the support, averaged over 16 ms
SLACK_FOR = _words()  # ticks for which it has been gone
RELIEF = _words()  # Q6 force: taken off the limit, because the arm gets more than is asked for

# Motion, for each motor and then each passive joint
REPORTED = _words(6)  # angle: the last reading that was believed
TRACKS = _words(3 * 6)  # as control/motion.py says
MEAN_ANGLE = _words(6)  # Q8 angle
STILL_FOR = _words(6)  # ticks

# Kinematics, for each joint
JOINT_SPIN = _words(6)  # spin, within ±13,000
AXES = _words(3 * 6)  # direction
ORIGINS = _words(3 * 6)  # length
LEVER_X = _words(6)  # Q9 N·m: weight × horizontal lever of the link
LEVER_Y = _words(6)
JACOBIAN = _words(3 * 6)  # length: the cuff's motion for a radian of the joint
GRAVITY = _words(6)  # torque that holds the robot's own weight
LIMB = _words(3)  # direction of the strapped segment, away from the shoulder
CUFF_SPEED = _words(3)  # speed, each within ±4 m/s
SMOOTH_SPEED = _words(3)  # Q18 m/s: the same, as dampers take it
SMOOTH_SPIN = _words(3)  # Q15 rad/s, of each motor
DAMPERS = _words()  # N·s/m: all that act in this tick
LIFT_SPEED = _words()  # speed: the way that the support pushes, within ±4 m/s
CALM_RISE = _words()  # speed: the same, averaged over 16 ms
THROWN = _words()  # speed: the sum of what the cuff has gained beyond what a person would
CALM_PUSH = _words()  # upward, over the last 64 ms, with six more bits

# The person
HAS_PERSON = _words()
POSTURE_WORDS = 26
POSTURE_MEMORY = _words(POSTURE_WORDS)  # the adaptive model's filters; all 0 is a fresh start
SEAT_MEMORY = POSTURE_MEMORY + 12
HEADING_COS = _words()  # direction
HEADING_SIN = _words()
BODY_ELBOW = _words(3)  # length, body; x and y within ±1.42 m, z within ±1 m
BODY_FOREARM = _words(3)  # direction, body
BODY_SHOULDER = _words(3)  # length, body: the posture model's estimate, each within ±1 m
BODY_UPPER = _words(3)  # direction, body
HINGE = _words(3)  # Q15, body: upper arm × forearm
BEND = _words()  # Q15: upper arm · forearm
LEAN_RISE = _words()  # length: LEAN is atan2(LEAN_RISE, LEAN_RUN)
LEAN_RUN = _words()
STEADY_PIVOT = _words(3)  # Q22 m: the mean place of the joint that the segment turns about
REST_HEIGHT = _words()  # Q26 m: the elbow's, averaged
FULL_SUPPORT = _words(3)  # force

# Modes
REQUEST = _words()  # the kind of a command that the tick has yet to act on, or 0
NEXT_MODE = _words()  # where STARTING leads; -1 while the board first looks at the drives
PREVIOUS_MODE = _words()
MODE_TICKS = _words()  # 0 on the first tick of a mode or of a repeated command; stops at 2**20
SUPPORT_WANTED = _words()  # fraction
SUPPORT_FLOOR = _words()  # fraction: the last level that was reached
TRIAL = _words()  # calm ticks to go before a newly reached level counts as reached
PUSH = _words(3)  # force, each within ±2**22
WANTED = _words(3)  # torque for each motor, before the limits
LAST_WANTED = _words(3)  # torque: that of the last tick, before the limit on its rate
ANCHOR = _words(3)  # angle: where a hold keeps each motor
CARRY = _words(3)  # torque: the steady part of a hold
TAKE_HOLD = _words()  # 1 until ANCHOR and CARRY are set
HANDOVER = _words(3)  # torque that a hold gave and the next mode does not yet
HANDOVER_LEFT = _words()  # ticks
SLIDE_FROM = _words(3)  # angle: trails each motor, on the side from which it last moved
RESTED = _words()  # ticks without load or motion, while lowering
INTEGRAL = _words(3)  # Q14 N
START = _words(3)  # where a move or a probe began, or how far the cuff was from a path's start
TARGET_SPEED = _words(3)  # speed
MOVE_TICKS = _words()
PATH = _words(3 * PATH_CAPACITY)  # length
PATH_LOADED = _words()  # points received
PATH_TOTAL = _words()
PATH_AT = _words()  # Q14 points: where the schedule is
PATH_PACE = _words()  # Q14 points a tick
ARRIVED = _words()
STARVING = _words()

# Tempering the mode's push
WAY_UP = _words(3)  # Q15: what acts on the arm of a unit upward force
FIRST_PUSH = _words(3)  # direction of the mode's push on its first tick
FIRST_PUSH_SIZE = _words()
LAST_PUSH = _words(3)  # force: what the zones let through in the last tick
HANDED_PUSH = _words(3)  # force: the same, as the handover began
MOST_LIFT = _words()  # force to which the upward push is cut while the support comes in, or 0

# Yielding to the arm
WATCHING = _words()  # 0 starts the next four means afresh
HELD_WEIGHT = _words()  # force that the push holds up
EARLIER_SPEED = _words(3)
USUAL_SPEED = _words(3)
USUAL_RESISTANCE = _words(3)
GAINED = _words(3)  # speed, above EARLIER_SPEED
LATELY = _words(3)  # speed, above USUAL_SPEED
RISE = _words(3)  # direction in which the resistance is above USUAL_RESISTANCE
PULL = _words(3)  # force: the push, less what may be holding the arm up
SPEEDING = _words()  # Q7 speed: the recent peak of GAINED along RISE
STRAYED = _words(3)  # from the target to the cuff
WAIT_LEFT = _words()  # ticks
SLOWING = _words()  # fraction of the ticks that the schedule skips
SKIPPED = _words()  # fraction of a tick, carried over
PAUSED = _words()  # 1 if the schedule skips this tick
TUNNEL_SLACK = _words()  # length

# Keeping out: of three zones of the body, four planes, hurry, the own shoulder and the rest
NORMALS = _words(3 * 10)  # direction, out of each
ALLOWED = _words(10)  # force towards each
HAND = _words(3)  # length: its end, from the cuff
HAND_MEAN = _words(3)  # Q15 m
HAND_SPEED = _words(3)
NEAREST = _words(3 * 7)  # length: where along each rod is nearest to each
ZONE_TURN = _words()
ZONE_AXES = _words(3 * 3)  # direction; these and BOX are of the zone whose turn it is
BOX = _words(7)  # length
HIP = _words(3)  # length
GAP = _words(3)  # length along ZONE_AXES, from the box to a rod
LEAST_GAP = _words(3)
CLEARANCE = _words()  # length
LAST_LINK = _words(3)  # direction, from the cuff
LAST_LINK_LENGTH = _words()
ZONE_LEAN = _words()  # Q6 angle: the mean over 64 ms of any forward lean
ZONE_SPEED = _words(3)  # speed of the cuff, smoothed, as this round of turns began
SPEED_SIZE = _words()
LEAST_CLEARANCE = _words()  # length, in this round
DRIVEN_LEFT = _words()  # ticks for which the arm's motion counts as the robot's doing
KEPT_OUT = _words()  # 1 if a zone has changed the push

# Lightness
LIGHT = _words()  # of 256: how much of it is in
LIGHT_MEAN = _words(3)  # Q6 force: the help, as it is averaged
LIGHT_FORCE = _words(3)  # force: the help, which is given on top of FORCE
STIRRED = _words()  # ticks for which the arm still counts as moving
STIRRED_AT = _words(2)  # angle: where joints 4 and 5 were when they last did
ROCKED_AT = _words(3)  # length: where the cuff last got to
ROCKED_FOR = _words()  # ticks of rocking since then
WALL_TORQUE = _words(3)  # torque of each driven joint's soft wall

# Faults
SEEN = _words()  # the first fault found in this tick, or 0
SEEN_DETAIL = _words()
RAISED = _words()  # a fault found outside the stages
RECALLED = _words()  # 1 if the board began with the commands from before a reset
RECALLED_TRUST = _words()  # not 0 if the zero was trusted then
READY = _words()  # 1 once every device has answered
LIMP_TICKS = _words(3)
FROZEN_DOUBT = _words(3)  # ticks for which a torque's reading should have changed
HEAT = _words(3)  # torque², averaged
HOT_TICKS = _words()  # for which some motor has been overheated

# Telemetry
TOLD_MODE = _words()
TOLD_FAULT = _words()
NOTICE = _words()  # the kind of an event that a mode wants sent
SAMPLE_WAIT = _words()  # ticks to the next sample
SAMPLE_HEAD = _words()  # ring slots; the tick moves the heads, and the main loop the tails
SAMPLE_TAIL = _words()
EVENT_HEAD = _words()
EVENT_TAIL = _words()
RECORDER_HEAD = _words()

# Link
RECEIVED_AT = _words()  # bytes
RECEIVED_END = _words()
BLOCK_LEFT = _words()  # bytes left in the COBS block; -1 before a frame's first byte
FRAME_BYTES = _words()
FRAME_CRC = _words()
FRAME = _words((MAX_FRAME + 3) // 4)  # the header, the body and the CRC
FRAME_WORDS = _words()  # of the body of a whole frame
IN_SESSION = _words()
LAST_SEQUENCE = _words()
LAST_KIND = _words()
RESULT = _words()  # of the last command
RESULT_DETAIL = _words()
REPLY_HALVES = _words()  # length of the reply that waits to be sent, or 0
SENDING_AT = _words()  # bytes
SENDING_END = _words()

# The force law, as the protocol's laws.py describes it. It comes last: a near word loads faster.
LAW_FAILED = _words()  # the operation that failed in the last tick, or 0
LAW_TICKS = _words()  # since it began, modulo 2**30
LAW_SIZES = _words()
LAW_RESULT = _words()
LAW_REGISTER = _words(LAW_REGISTERS)  # floats
LAW_PROGRAM = _words(LAW_MOST_COST)
LAW_ARRIVED = _words()  # words
LAW_ARRIVING = _words(LAW_MOST_WORDS)

# The outbox is an array of 16-bit words. A message in it begins with its header.
SAMPLE_SLOTS = 16
SAMPLE_SLOT = SAMPLE_HALVES + 2
EVENT_SLOTS = 16
EVENT_HALVES = 6
EVENT_SLOT = EVENT_HALVES + 2
SAMPLE_RING = 0
EVENT_RING = SAMPLE_RING + SAMPLE_SLOTS * SAMPLE_SLOT
REPLY = EVENT_RING + EVENT_SLOTS * EVENT_SLOT
RECORDER = REPLY + 2 * REPLY_WORDS + 4
DESCRIPTION = RECORDER + RECORDER_SAMPLES * RECORDED_HALVES


# Stages would store to the word named here, and the host would be sent the other.
_hidden = [
    name for name, value in vars(wire).items() if name.isupper() and globals()[name] != value
]
assert not _hidden, f"The protocol already has {_hidden[0]}. Remove or rename it in layout.py."
