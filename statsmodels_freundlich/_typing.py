"""Names for the array types used throughout."""

from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

# Dtypes are left open: NumPy's stubs lose them in most arithmetic.
Floats = NDArray[Any]
Ints = NDArray[Any]
Mask = NDArray[Any]

# A column name, a number, or one value for each tube.
PerTube = Any
CovType = Literal["auto", "a priori", "a posteriori", "scaled"]
Native = Literal["auto"] | bool
Seed = int | np.random.SeedSequence | np.random.Generator | None
