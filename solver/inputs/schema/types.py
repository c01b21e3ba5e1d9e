"""The shapes in which data passes between the packages."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]

Tables = Mapping[str, pd.DataFrame]
"""Tables by name, as text: the schema's column names, plain numbers, ISO dates, and "" for a blank."""
