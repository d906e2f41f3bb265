"""The errors that Brachia raises on purpose. Each message names the cause and the fix."""

import importlib
from types import ModuleType


class BrachiaError(Exception):
    """Base of every error that Brachia raises on purpose."""


class InputError(BrachiaError, ValueError):
    """A bad argument, file or port. Nothing has moved or been written."""


class UnknownName(InputError, KeyError):
    """A field, marker or channel that a recording does not have."""

    __str__ = InputError.__str__  # a KeyError would put the message in quotes


class LinkError(BrachiaError):
    """The board stopped answering."""


class RefusedError(BrachiaError):
    """The board refused a command, or a motion was cut short."""


class FaultError(BrachiaError):
    """The board has latched a fault. `fault` is its name in the fault table."""

    def __init__(self, fault: str, message: str) -> None:
        super().__init__(message)
        self.fault = fault


def require(module: str, extra: str) -> ModuleType:
    """Import a module of an optional extra, or say in one line what to install."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise missing_extra(module, extra) from error


def missing_extra(module: str, extra: str) -> InputError:
    return InputError(
        f'This needs {module}. Install it from the Brachia checkout: pip install ".[{extra}]"'
    )
