"""Write made-up EMG of six people, to try `brachia emg` on. Support halves the biceps' work."""

from pathlib import Path

import numpy as np

random = np.random.default_rng(1)
time = np.arange(4000) / 1000
effort = 0.1 + np.sin(np.pi * time / 2) ** 2
strengths = {"mvc": (1.0, 1.0), "no_robot": (0.3, 0.1), "support": (0.15, 0.1)}  # mV

for person in range(1, 7):
    folder = Path("people", f"p{person}")
    folder.mkdir(parents=True, exist_ok=True)
    for name, strength in strengths.items():
        size = strength * random.normal(1, 0.1, 2)
        emg = effort[:, None] * random.normal(0, size, (len(time), 2))
        header = "time,biceps (mV),triceps (mV)"
        np.savetxt(
            folder / f"{name}.csv", np.c_[time, emg], "%.5f", ",", header=header, comments=""
        )
