"""Methods for the Team Orienteering Problem."""
