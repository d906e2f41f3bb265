"""Fakes of MicroPython's stm32 modules. They keep the awkward parts, and reject what it rejects."""
