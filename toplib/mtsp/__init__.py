"""Methods for the multiple TSP.

Pacheco Valencia's heuristic is `two_phase.py`, and its phases are `partition.py` and `tour.py`.
`polygon.py` and `mip.py` are two earlier methods that the thesis describes.
"""
