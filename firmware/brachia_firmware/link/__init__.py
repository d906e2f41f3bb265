"""The serial link, served by the main loop."""
