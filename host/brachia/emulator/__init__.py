"""The emulator: the real firmware, a fake board and devices, and a MuJoCo robot and person."""
