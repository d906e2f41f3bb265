"""The child's half of the `micropython` runtime. It runs on MicroPython, never on CPython.

The firmware runs with the heap locked, so that any allocation raises MemoryError. The lock is
lifted inside the stages and the forwarded calls, which are machine code on a board, and for
start-up and stored files.
"""

import io
import sys

import micropython

ABSENT = object()
FOR_START_UP = ("CAN", "Pin", "SPI", "Timer", "USB_VCP", "WDT", "init")  # may take keywords
functions: list = []
locked = False


def lock(wanted: bool) -> bool:
    """Lock or unlock the heap, and return how it was."""
    global locked
    was, locked = locked, wanted
    if wanted != was:
        (micropython.heap_lock if wanted else micropython.heap_unlock)()
    return was


def tell(message: object) -> None:
    sys.stdout.write(repr(message) + "\n")


def hear() -> tuple:
    line = sys.stdin.readline()
    if not line:
        sys.exit()
    return eval(line)


def export(value: object) -> tuple:
    if isinstance(value, list):
        return "list", [export(item) for item in value]
    if isinstance(value, (bytearray, memoryview)):
        return "buffer", bytes(value)
    if callable(value):
        if value not in functions:
            functions.append(value)
        return "function", functions.index(value)
    return "value", value


def write_back(target: object, content: object) -> None:
    if isinstance(target, (bytearray, memoryview)):
        target[:] = content  # type: ignore[call-overload]
    elif isinstance(target, list) and isinstance(content, list):
        for index, item in enumerate(content):
            if isinstance(item, int):
                target[index] = item
            else:
                write_back(target[index], item)


def forward(handle: int, arguments: list, options: dict) -> object:
    tell(("call", handle, export(arguments)[1], {k: export(v) for k, v in options.items()}))
    error, result, contents = hear()
    if error:
        raise OSError(error)
    write_back(arguments, contents)
    return arguments[result[1]] if result[0] == "argument" else adopt(result)


def method(handle: int) -> object:
    """A call into the parent. Its arguments are spelled out, since *args would allocate."""

    def call(
        a: object = ABSENT,
        b: object = ABSENT,
        c: object = ABSENT,
        d: object = ABSENT,
        extframe: bool = False,
    ) -> object:
        was = lock(False)
        try:
            given = [value for value in (a, b, c, d) if value is not ABSENT]
            return forward(handle, given, {"extframe": True} if extframe else {})
        finally:
            lock(was)

    return call


class Remote:
    """A fake in the parent: a module, or an object such as a pin."""

    def __init__(self, handle: int, members: dict) -> None:
        self.handle, self.call = handle, method(handle)
        for name, (kind, content) in members.items():
            if kind == "object":
                content = Opener(*content) if name in FOR_START_UP else method(content[0])
            setattr(self, name, content)

    def __call__(self, argument: object = ABSENT) -> object:
        return self.call(argument)  # type: ignore[operator]


class Opener(Remote):
    def __call__(self, *arguments: object, **options: object) -> object:
        return forward(self.handle, list(arguments), options)


def adopt(value: tuple) -> object:
    return Remote(*value[1]) if value[0] == "object" else value[1]


def unlocked(function: object) -> object:
    def call(
        a: object = ABSENT, b: object = ABSENT, c: object = ABSENT, d: object = ABSENT
    ) -> object:
        was = lock(False)
        try:
            return function(*[value for value in (a, b, c, d) if value is not ABSENT])  # type: ignore[operator]
        finally:
            lock(was)

    return call


def main() -> None:
    for name, module in hear().items():  # type: ignore[attr-defined]
        sys.modules[name] = adopt(module)  # type: ignore[assignment]
    sys.path.insert(0, sys.argv[1])
    firmware = __import__("brachia_firmware")
    for name in ["save_zeros", "ask_bus", "ask_for_maintenance"] + sys.argv[2:]:  # noqa: RUF005
        setattr(firmware, name, unlocked(getattr(firmware, name)))
    # This port's buffer for exceptions is static, so it has no function to allocate one.
    firmware.micropython = Remote(0, {})  # type: ignore[attr-defined]
    firmware.micropython.alloc_emergency_exception_buf = id
    functions.append(lambda: getattr(firmware.start(), "run_once", None))
    while True:
        index, arguments = hear()
        try:
            lock(index > 0)
            result = functions[index](None) if arguments else functions[index]()
            lock(False)
            tell(("return", export(result), bytes(firmware.backup)))
        except Exception as error:
            lock(False)
            text = io.StringIO()
            sys.print_exception(error, text)  # type: ignore[attr-defined]
            tell(("raise", text.getvalue()))


if __name__ == "__main__":
    main()
