"""What the exact methods of both problems share: HiGHS, models, minimum cuts and bounds."""
