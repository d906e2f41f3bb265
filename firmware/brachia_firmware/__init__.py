"""Brachia's firmware, for stock MicroPython on an STM32F429. Start reading at tick.py."""
