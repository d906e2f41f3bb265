"""Session logs: recorded to MCAP, read back by field, and exported."""

from .log import Log
from .reader import read_log

__all__ = ["Log", "read_log"]
