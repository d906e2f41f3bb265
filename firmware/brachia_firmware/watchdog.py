"""The hardware watchdog. It cannot be stopped, but its timeout can be set again."""

from collections.abc import Callable

import machine

from .compiled import bind

# A file takes several erases of flash, in which no code runs: up to 1.1 s for the largest sector.
WRITING_MS = 16000

feed_watchdog: Callable


def watchdog_allows(milliseconds: int) -> None:
    global feed_watchdog
    feed_watchdog = machine.WDT(timeout=milliseconds).feed
    feed_watchdog()
    bind()
