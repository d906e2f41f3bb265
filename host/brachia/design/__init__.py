"""Design tools: link lengths, seating, self-alignment and URDF export."""
