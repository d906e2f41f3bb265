"""Test rigs: pytest fixtures that drive a board or the emulator through its serial port."""
