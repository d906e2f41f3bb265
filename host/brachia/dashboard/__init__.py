"""The live page for the person who runs a session."""
