"""Pure functions of numbers in kN, m, kPa and s. Pressure and settlement are positive downward."""

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
