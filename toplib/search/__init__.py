"""Our own solver for both problems: ruin and recreate, annealing, and a small population."""
