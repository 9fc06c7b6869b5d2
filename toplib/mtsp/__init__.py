"""Methods for the multiple TSP."""
