"""The files here are packed by hand from the C3D specification, not written by ezc3d."""

import struct

import numpy as np
import pytest

from brachia import InputError
from brachia.study import read_emg, read_markers

COUNTS = np.array([300, -200, 0, 100] * 30)


def parameter(group, name, value):
    value = np.asarray(value)
    if value.dtype.kind == "U":
        value = np.char.encode(value, "latin-1")
        kind, shape, data = -1, (value.itemsize, *value.shape), value.tobytes().replace(b"\0", b" ")
    else:
        value = value.astype("<f4" if value.dtype.kind == "f" else "<i2")
        kind, shape, data = value.itemsize, value.shape, value.tobytes()
    body = struct.pack("bB", kind, len(shape)) + bytes(shape) + data + b"\0"
    return struct.pack("bb", len(name), group) + name + struct.pack("<h", len(body) + 2) + body


def pack(scale=0.5, counts=COUNTS, point=(), analog=()):
    """Frames 11 to 70: two points, the second hidden in one frame; two channels at 200 Hz."""
    points = np.tile([100, 200, 300, 0, 400, 500, 600, 0], (60, 1))
    points[2, 7] = -1
    channels = np.column_stack([counts, 0 * counts]).reshape(60, 4)
    groups = {
        b"POINT": {"USED": 2, "FRAMES": 60, "DATA_START": 4, "SCALE": scale, "RATE": 100.0}
        | {"UNITS": "mm", "LABELS": ["Ann:RSHO", "Ann:RELB"], **dict(point)},
        b"ANALOG": {"USED": 2, "RATE": 200.0, "GEN_SCALE": 2.0, "SCALE": [0.25, 1.0]}
        | {"OFFSET": [0, 0], "UNITS": ["mV", "N"], "LABELS": ["Biceps", "Fz"], **dict(analog)},
    }
    table = bytes([1, 80, 2, 84])
    for number, (name, items) in enumerate(groups.items(), 1):
        table += struct.pack("bb", len(name), -number) + name + struct.pack("<hB", 3, 0)
        table += b"".join(parameter(number, key.encode(), value) for key, value in items.items())
    header = struct.pack("<BB5HfHHf", 2, 80, 2, 4, 11, 70, 0, scale, 4, 2, 100)
    data = np.hstack([points, channels]).astype("<i2" if scale > 0 else "<f4")
    return header.ljust(512, b"\0") + table.ljust(1024, b"\0") + data.tobytes() + bytes(96)


@pytest.fixture
def saved(tmp_path):
    def save(data, name="Séance 1.C3D"):
        (tmp_path / name).write_bytes(data)
        return tmp_path / name

    return save


@pytest.mark.parametrize(("scale", "unit", "metres"), [(0.5, "mm", 0.0005), (-0.5, "cm", 0.01)])
def test_points_become_metres_and_a_negative_residual_is_a_gap(saved, scale, unit, metres):
    markers = read_markers(saved(pack(scale, point={"UNITS": unit})))
    assert (markers.names, markers.rate, markers.start) == (["RSHO", "RELB"], 100, 0.1)
    assert markers["RELB"][0] == pytest.approx(np.array([400, 500, 600]) * metres)
    assert np.flatnonzero(np.isnan(markers["Ann:RELB"]).all(axis=1)).tolist() == [2]


def test_a_model_s_angles_are_not_taken_for_markers(saved):
    assert read_markers(saved(pack(point={"ANGLES": ["Ann:RELB"]}), "no suffix")).names == ["RSHO"]


@pytest.mark.parametrize(
    ("scale", "offset", "analog", "volts"),
    [
        (0.5, 2048, {}, 1e-3),
        (-0.5, -100, {"UNITS": ["µV", "N"]}, 1e-6),
        (0.5, 32768, {"FORMAT": "UNSIGNED"}, 1e-3),
    ],
)
def test_analogue_counts_are_offset_scaled_and_turned_into_volts(
    saved, scale, offset, analog, volts
):
    emg = read_emg(saved(pack(scale, COUNTS + offset, analog={"OFFSET": [offset, 0], **analog})))
    assert (emg.names, emg.rate, emg.start) == (["Biceps"], 200, 0.1)
    assert emg["biceps"] == pytest.approx(COUNTS * 0.25 * 2 * volts)


def test_a_file_that_was_cut_short_says_so(saved):
    with pytest.warns(UserWarning, match="holds 30 of its 60 frames"):
        assert len(read_markers(saved(pack()[: 1536 + 30 * 24 + 5]))["RSHO"]) == 30


@pytest.mark.parametrize(
    "data", [b"", b"time,x\n" * 200, pack()[:700], pack()[:530] + b"\7" * 2000]
)
def test_a_damaged_file_gets_a_clear_error(saved, data):
    with pytest.raises(InputError, match="Export it"):
        read_markers(saved(data))


def test_a_laboratory_s_c3d_and_csv_exports_hold_the_same_emg(shared_data):
    binary = read_emg(shared_data / "lab-files/markers_and_emg.c3d")
    text = read_emg(shared_data / "lab-files/vicon_emg.csv")
    assert (binary.rate, len(binary.names)) == (text.rate, len(text.names)) == (2000, 38)
    assert binary["Biceps"] is binary["EMG4"]
    for name in text.names:
        # A spreadsheet has cut some of the text to three digits.
        np.testing.assert_allclose(text[name], binary[name], rtol=5e-3, atol=1e-8)
