"""From joint angles to the torques that a mode wants."""
