"""Names for the array types that cross module borders."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Complexes = NDArray[np.complex128]
Counts = NDArray[np.int32]
Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]
Samples = NDArray[Any]  # as the instrument stored them: integers or floats of any width
