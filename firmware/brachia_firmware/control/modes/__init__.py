"""One stage for each mode. Each sets TARGET, and PUSH: the force to add to the support."""
