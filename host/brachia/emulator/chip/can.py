"""A CAN bus, and pyb.CAN for the controller on it."""

import errno
from collections.abc import Sequence
from typing import Any, Protocol

Frame = tuple[int, bytes]  # identifier and data
_CLOCK = 42_000_000
_BIT_RATE = 1_000_000
_DEPTH = 3  # of the mailboxes, and of each FIFO
_ATTEMPTS = 7  # of one frame in a millisecond


class Node(Protocol):
    powered: bool
    connected: bool

    def hear(self, identifier: int, data: bytes) -> Frame | None: ...


class Bus:
    """The wire and the nodes on it, with the ways in which a wire fails."""

    def __init__(self, nodes: Sequence[Node]) -> None:
        self.nodes = nodes
        self.connected = True  # at the board
        self.jammed = False  # another sender always wins arbitration
        self.shorted = False


class CAN:
    NORMAL, LOOPBACK, SILENT, SILENT_LOOPBACK = 0, 0x40000000, 0x80000000, 0xC0000000
    MASK16, LIST16, MASK32, LIST32 = range(4)
    STOPPED, ERROR_ACTIVE, ERROR_WARNING, ERROR_PASSIVE, BUS_OFF = range(5)

    def __init__(
        self,
        bus: Bus,
        mode: int,
        prescaler: int = 100,
        *,
        sjw: int = 1,
        bs1: int = 6,
        bs2: int = 8,
        auto_restart: bool = False,
    ) -> None:
        if not (1 <= prescaler <= 1024 and 1 <= sjw <= 4 and 1 <= bs1 <= 16 and 1 <= bs2 <= 8):
            raise ValueError("CAN init failure")
        self._bus, self._mode, self._auto_restart = bus, mode, auto_restart
        self._right_rate = prescaler * (1 + bs1 + bs2) * _BIT_RATE == _CLOCK
        self._filters: dict[int, tuple[int, Sequence[int]]] = {}
        self._fifo_of: dict[int, int] = {}
        self._fifos: tuple[list[Frame], list[Frame]] = [], []
        self._mailboxes: list[Frame] = []
        self._errors = self._bus_offs = 0
        self._off = False
        self.failing_sends = 0  # so many calls raise, as a bug in the tick would

    def setfilter(self, bank: int, mode: int, fifo: int, params: Sequence[int]) -> None:
        if mode != self.LIST16:
            raise NotImplementedError("the fake has only LIST16 filters")
        if not 0 <= bank < 14 or fifo not in (0, 1) or len(params) != 4:
            raise ValueError("CAN filter parameter error")
        self._filters[bank] = fifo, params
        self._fifo_of = {id_: fifo for fifo, ids in self._filters.values() for id_ in ids}

    def send(self, data: Any, id: int, *, timeout: int = 0) -> None:
        if len(data) > 8:
            raise ValueError("CAN data field too long")
        if self.failing_sends or len(self._mailboxes) == _DEPTH:
            self.failing_sends = max(self.failing_sends - 1, 0)
            raise OSError(errno.ETIMEDOUT if timeout else errno.EBUSY)
        if self._mode & self.LOOPBACK:
            self._accept((id & 0x7FF, bytes(data)))
        else:
            self._mailboxes.append((id & 0x7FF, bytes(data)))

    def any(self, fifo: int) -> bool:
        return bool(self._fifos[fifo])

    def recv(self, fifo: int, into: list | None = None, *, timeout: int = 5000) -> Sequence:
        if not self._fifos[fifo]:
            raise OSError(errno.ETIMEDOUT)
        identifier, data = self._fifos[fifo].pop(0)
        if into is None:
            return identifier, False, False, 0, data
        if len(into) < 5:
            raise ValueError
        if not isinstance(into[4], memoryview):
            raise TypeError
        into[0] = identifier
        into[4][: len(data)] = data
        return into

    def info(self, into: list | None = None) -> list:
        into = [0] * 8 if into is None else into
        first, second = self._fifos
        into[0], into[4], into[5] = self._errors, self._bus_offs, len(self._mailboxes)
        into[6], into[7] = len(first), len(second)
        return into

    def state(self) -> int:
        if self._off:
            return self.BUS_OFF
        return self.ERROR_ACTIVE + (self._errors >= 96) + (self._errors >= 128)

    def restart(self) -> None:
        self._off, self._errors = False, 0

    def deinit(self) -> None:
        self._mailboxes.clear()
        self._fifo_of.clear()

    def exchange(self) -> None:
        """One millisecond of the wire. Frames that nobody acknowledges stay, and are sent again."""
        bus = self._bus
        if self._off and self._auto_restart and not bus.shorted:
            self.restart()
        if self._off or bus.jammed or not self._mailboxes:
            return
        if bus.shorted or not self._right_rate:
            self._off, self._errors = True, 255
            self._bus_offs = (self._bus_offs + 1) & 0xFFFF
            return
        listeners = [node for node in bus.nodes if node.powered and node.connected]
        if not (bus.connected and listeners):
            self._errors = min(self._errors + 8 * _ATTEMPTS, 128)
            return
        self._errors = max(self._errors - len(self._mailboxes), 0)
        self._mailboxes.sort(key=lambda frame: frame[0])
        for identifier, data in self._mailboxes:
            for node in listeners:
                if reply := node.hear(identifier, data):
                    self._accept(reply)
        self._mailboxes.clear()

    def _accept(self, frame: Frame) -> None:
        if frame[0] in self._fifo_of:
            self._fifos[self._fifo_of[frame[0]]][_DEPTH - 1 :] = [frame]
