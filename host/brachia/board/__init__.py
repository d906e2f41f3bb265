"""Building the firmware, putting it on a board, and checking the board."""
