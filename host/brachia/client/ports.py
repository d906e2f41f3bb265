"""Finding and opening a serial port."""

import errno

import serial
from serial.tools import list_ports

from ..errors import InputError, require

MICROPYTHON_VENDOR = 0xF055
_SIM_PACKAGE = "brachia.emulator"


def board_ports() -> list[str]:
    """The ports of boards that run MicroPython, on their native USB."""
    return sorted(port.device for port in list_ports.comports() if port.vid == MICROPYTHON_VENDOR)


def find_board(emulator_will_do: bool = True) -> str:
    found = board_ports()
    if len(found) > 1:
        raise InputError(f"There are several boards: {', '.join(found)}. Name one.")
    if not found:
        raise InputError(
            "No MicroPython board was found. Plug in its user USB port (not the ST-Link's), "
            + (
                "name its port, or use sim://arae for the emulator."
                if emulator_will_do
                else "or name its port. A blank board needs `brachia flash --micropython IMAGE`."
            )
        )
    return found[0]


def open_port(name: str | None) -> serial.SerialBase:
    """Open a port for this program alone."""
    name = find_board() if name is None else str(name)
    if name.lower().startswith("sim://"):
        require("mujoco", "sim")
        if _SIM_PACKAGE not in serial.protocol_handler_packages:
            serial.protocol_handler_packages.append(_SIM_PACKAGE)
    try:
        return serial.serial_for_url(name, exclusive=True, write_timeout=0.5)
    except InputError:
        raise
    except (OSError, ValueError) as error:
        remedy = {
            errno.EAGAIN: "Another program is using it. Close that program.",
            errno.EBUSY: "Another program is using it. Close that program.",
            errno.EACCES: "Close other programs that use it; on Linux, join the group dialout.",
        }.get(getattr(error, "errno", 0), f"Check the name, or run `brachia doctor`. ({error})")
        raise InputError(f"Cannot open the port {name}. {remedy}") from None
