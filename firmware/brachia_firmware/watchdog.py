"""The hardware watchdog. It cannot be stopped, but its timeout can be set again."""

import machine

RUNNING_MS = 2000
# A file takes several erases of flash, in which no code runs: up to 1.1 s for the largest sector.
WRITING_MS = 16000


class Watchdog:
    def allow(self, milliseconds: int) -> None:
        self.feed = machine.WDT(timeout=milliseconds).feed
        self.feed()


watchdog = Watchdog()
