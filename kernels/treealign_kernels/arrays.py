"""Array types, for annotations."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Indices = NDArray[np.int32]
Floats32 = NDArray[np.float32]
Whole = NDArray[np.integer]  # of any width
