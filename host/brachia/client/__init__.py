"""Talking to a board."""
