"""How the shoulder girdle follows the arm, in sixteen recorded arms of eight people."""

import numpy as np

from ..model.robot import Array
from .points import dot

# Regressed on Mia Huang's UE_ADLdatabase (MIT), in thousandths. A row holds an arm's resting
# `posture_terms`, then for each term the shoulder's offset outward, forward and up, in upper arms.
ARMS = (
    np.array([
        [ 398,   53, -914,   79,    6,
           49, -178, -210,    0,   16, -116,  -55,  -33,  186,    0,   47,  -11,  -21,   48,  -32],
        [ 249,  101, -963,  -20,    1,
          -49, -121,  -73,  -38,   63,  -31,  -11,  -47,  175,   12,   17,    0,  -40,   37,  -45],
        [ 492,   36, -869,   -2,    1,
          -25, -166,  -51,  -38,  144,  -64,  -56,   -3,  200,    4,  -30,   31,   -6,   16,  -41],
        [ 469,   -1, -882,   15,    1,
          -12,  -86,  -65,  -40,  124,  -96,  -49,  -15,  236,   26,  -34,   26,   13,   54,  -39],
        [ 369,   48, -925,  119,   14,
            2,   74,  -42,  -40,  100,  -63,  -24,  -93,  142,   -2,  128,   16,  -33,   68,  -12],
        [ 237,   48, -969,   20,    3,
          -94, -202,  -51,   -8,   96,   -9,  -58,  -90,  176,  -31,    6,    7,  -12,   79,  -82],
        [ 199,  222, -957,  294,   86,
          -75, -154,    4,  -64,  159,  -79,  -61, -110,  108,  -11,   10,   17,  -11,   45,  -45],
        [ 356,  193, -911,  143,   20,
          -93, -186,  -73,  -15,  104,  -78,  -48,  -50,  137,  -12,   -8,    7,   -4,   66,  -45],
        [ 200,   57, -977,   80,    6,
          -57,  -71,  -23,  -39,   87,   -2,   -5,   55,   69,    7,  101,  -10,  -30,   -6,  -55],
        [ 309,   48, -948,    7,    1,
          -56,  -47,   27,  -38,   28,   44,  -20,   17,   94,    0,   36,   19,   16,   72,  -90],
        [ 430,  263, -867,  137,   19,
          -33, -271, -114,  -62,   75,  -94,  -38,  -23,  172,   -2,  -21,   42,   -7,   14,  -78],
        [ 508,  253, -827,  132,   17,
            2, -172, -117,  -33,   50,  -22,  -95, -104,  206,   16,    6,   11,   16,   46,  -46],
        [ 344,  -10, -938,   51,    3,
          -55, -203,   -4,  -13,  110,   27,  -66,  -43,  112,    5,   67,  -22,  -47,   -8,  -49],
        [ 432,  -43, -901,  -87,    8,
          -12,  -44,  -19,    8,   41,  -14,  -42,   -3,  149,   25,   90,  -23,  -23,   42,  -58],
        [  63, -148, -986, -215,   46,
          -67,    2,    5,  -88,   27,  103,    8, -109,   40,    6,   48,  -28,   25,  105,  -81],
        [ 158,  -79, -983, -185,   34,
          -87,  -57,   66,  -40,   17,   26,  -15,  -24,  101,   -3,   60,   -5,    7,   37,  -47],
    ])
    / 1000
)  # fmt: skip

# Standard deviations in metres of all that posture leaves unexplained in reaching, drinking and
# combing.
ACTIVE_SWAY = (0.003, 0.0063, 0.0035)
TERMS = 5
_TRUSTED = 0.4  # of each correlation, since there are fewer arms than numbers in a row


def posture_terms(upper: Array, fore: Array) -> Array:
    """(..., 5): the upper arm's direction, and the elbow's cosine and its square."""
    bend = dot(upper, fore)
    return np.concatenate([upper, bend, bend**2], axis=-1)


def girdle_offset(girdle: Array, upper: Array, fore: Array) -> Array:
    """The shoulder's offset in upper arms, for a row like those of `ARMS`, in the body frame."""
    return (posture_terms(upper, fore) - girdle[:TERMS]) @ girdle[TERMS:].reshape(TERMS, 3)


def population(arms: Array) -> tuple[Array, Array]:
    """The usual row, and the matrix that turns unit normal numbers into a departure from it."""
    covariance = np.cov(arms.T)
    covariance = _TRUSTED * covariance + (1 - _TRUSTED) * np.diag(np.diag(covariance))
    return arms.mean(axis=0), np.linalg.cholesky(covariance).astype(float)
