"""Takes the machine code of viper functions out of a .mpy file of format 6.3."""

import io

from ...errors import BrachiaError

_BYTECODE, _VIPER = 0, 2
_STR, _INT, _TUPLE = 5, 7, 10


class _Reader(io.BytesIO):
    def number(self) -> int:
        value = 0
        while True:
            (byte,) = self.read(1)
            value = value << 7 | byte & 0x7F
            if byte < 0x80:
                return value

    def skip_object(self) -> None:
        (kind,) = self.read(1)
        if kind == _TUPLE:
            for _ in range(self.number()):
                self.skip_object()
        elif kind >= _STR:
            self.read(self.number() + (kind < _INT))

    def functions(self) -> list[bytes]:
        """The viper code in one function and those inside it, in the order of the source."""
        header = self.number()
        kind, code = header & 3, self.read(header >> 3)
        # Flags on viper code would mean relocations.
        if kind != _BYTECODE and (kind != _VIPER or self.number()):
            raise BrachiaError("The firmware has native code that is not a plain viper stage.")
        found = [code] if kind == _VIPER else []
        for _ in range(self.number() if header & 4 else 0):
            found += self.functions()
        return found


def read_mpy(mpy: bytes) -> tuple[list[str], list[bytes]]:
    """The module's names (empty where MicroPython has one built in), and its viper code."""
    reader = _Reader(mpy)
    magic, version, features, _ = reader.read(4)
    if (magic, version, features & 3) != (ord("M"), 6, 3):
        raise BrachiaError("mpy-cross wrote another format than 6.3. Install mpy-cross 1.28.")
    count, objects = reader.number(), reader.number()
    names = []
    for _ in range(count):
        length = reader.number()
        names.append("" if length & 1 else reader.read((length >> 1) + 1)[:-1].decode())
    for _ in range(objects):
        reader.skip_object()
    return names, reader.functions()
