"""The one numeric type of the models."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

# One value, or one value for each uncertainty sample.
Number: TypeAlias = float | NDArray[np.floating[Any]]
