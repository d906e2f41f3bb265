"""Whether a mechanism self-aligns with a human joint, by the method of Cempini et al."""
