"""Runs the robot's blocking calls one at a time, and makes sure that a stop beats them all."""

import asyncio
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import Any

from ..errors import BrachiaError, RefusedError

_STOP_AGAIN = 0.02  # s


class Jobs:
    """`activity` describes a long job, in which the robot may move by itself."""

    def __init__(self, halt: Callable[[], None]) -> None:
        self.activity: dict[str, Any] | None = None
        self._halt = halt
        self._turn = asyncio.Lock()
        self._running: asyncio.Future | None = None
        self._stops = self._stops_before = 0
        self._worker = ThreadPoolExecutor(1, "brachia-job")
        self._stopper = ThreadPoolExecutor(1, "brachia-stop")  # so that a stop waits for no job

    async def run(self, work: Callable[[], Any], activity: dict[str, Any] | None = None) -> Any:
        """The result of `work`, or None if a stop came first or cut it short."""
        if self.activity:
            raise RefusedError(f"{self.activity['title']} is under way. Press Stop to end it.")
        stops = self._stops
        self.activity = activity
        try:
            async with self._turn:
                if stops != self._stops:
                    return None
                self._stops_before = stops
                self._running = asyncio.wrap_future(self._worker.submit(work))
                return await asyncio.shield(self._running)
        except RefusedError:
            if stops == self._stops:
                raise
        finally:
            if activity:
                self.activity = None

    def report(self, **progress: Any) -> None:
        """From inside a long job: say how far it is, and end it here if it has been stopped."""
        if self._stops != self._stops_before:
            raise RefusedError("Stopped.")
        self.activity = {**(self.activity or {}), **progress}

    async def stop(self) -> None:
        """A job may be about to send its next command, so go on stopping until it has ended."""
        self._stops += 1
        job = self._running
        while job and not job.done():
            await self._halt_now()
            await asyncio.wait([job], timeout=_STOP_AGAIN)
        await self._halt_now()

    async def close(self) -> None:
        with suppress(BrachiaError):
            await self.stop()
        self._worker.shutdown()
        self._stopper.shutdown()

    async def _halt_now(self) -> None:
        await asyncio.wrap_future(self._stopper.submit(self._halt))
