"""Procedures with a person in the robot: calibration, exercises and joint training."""
