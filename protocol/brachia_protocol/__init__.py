"""Brachia's serial protocol: the one definition that the host, firmware, log and docs share."""
