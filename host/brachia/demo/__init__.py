"""The demo: a simulated person moves without and with support."""
