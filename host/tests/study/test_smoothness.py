import math

import numpy as np
import pytest

from brachia import InputError
from brachia.study.smoothness import spectral_arc_length


def minimum_jerk_speed(seconds, rate):
    phase = np.linspace(0, 1, round(seconds * rate))
    return 30 * phase**2 * (1 - phase) ** 2


def test_a_gaussian_gives_the_value_that_the_authors_publish():
    # The worked example of the authors' own code, github.com/siva82kb/SPARC.
    time = np.arange(-1, 1, 0.01)
    assert spectral_arc_length(np.exp(-5 * time**2), 100) == pytest.approx(-1.41403, abs=5e-6)


@pytest.mark.parametrize(
    ("seconds", "rate", "size"), [(1, 100, 1), (4, 100, 0.01), (0.5, 1000, 50)]
)
def test_minimum_jerk_gives_the_arc_of_its_closed_form_spectrum(seconds, rate, size):
    w = np.linspace(1e-2, 6, 100_000)  # π × frequency × duration
    spectrum = 15 * ((3 - w**2) * np.sin(w) - 3 * w * np.cos(w)) / w**5
    rises = np.diff(spectrum[spectrum >= 0.05])
    arc = np.hypot(1 / len(rises), rises).sum()
    speed = size * minimum_jerk_speed(seconds, rate)
    assert spectral_arc_length(speed, rate) == pytest.approx(-arc, abs=0.01)
    assert round(arc, 1) == 1.4


def test_more_submovements_and_longer_pauses_are_rougher():
    def smoothness(pieces, pause):
        piece = np.r_[minimum_jerk_speed(1, 100), np.zeros(pause)]
        return spectral_arc_length(np.tile(piece, pieces), 100)

    assert smoothness(1, 0) > smoothness(2, 0) > smoothness(2, 50) > smoothness(4, 50)


def test_stillness_has_no_smoothness_and_a_gap_is_refused():
    assert math.isnan(spectral_arc_length(np.zeros(50), 100))
    with pytest.raises(InputError, match="without gaps"):
        spectral_arc_length([0, 1, math.nan, 0], 100)
