"""The forms in which the search's kernels take their arguments."""

from typing import Any

import numpy as np

from toplib.core.validate import Records

# numba compiles a kernel anew for each mix of argument types, and plain constants are types of
# their own. So sites are always passed as uint32, and constants as NumPy values.
Site = Any  # a site's index; being unsigned, it spares kernels a test for negative indices
PricesRecord = Any  # `as_record` of a `settings.ChainPrices`
TuningRecord = Any  # `as_record` of a `settings.Tuning`


def blank_records(count: int, fields: np.dtype) -> Records:
    """So many rows of zeros, with their fields as attributes."""
    return np.zeros(count, fields).view(np.recarray)
