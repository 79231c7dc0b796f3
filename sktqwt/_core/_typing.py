"""Type aliases."""

import os
from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

FloatArray: TypeAlias = NDArray[np.float64]
IntArray: TypeAlias = NDArray[np.int64]
BoolArray: TypeAlias = NDArray[np.bool_]
AnyArray: TypeAlias = NDArray[Any]
PathLike: TypeAlias = str | os.PathLike[str]
Pooling: TypeAlias = str | Sequence[str] | None
Seed: TypeAlias = int | np.random.RandomState | None
Cache: TypeAlias = PathLike | bool | None
JsonObject = dict[str, Any]  # plain values by name, as files and pages hold them
