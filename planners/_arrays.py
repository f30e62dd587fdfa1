"""The arrays that planners work on, and the compiling of the kernels that loop over them."""

from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np
from numba import njit
from numpy.typing import NDArray

Point = tuple[float, float]
Floats = NDArray[np.float64]
Bools = NDArray[np.bool_]
Ints = NDArray[np.integer[Any]]
Bytes = NDArray[np.uint8]

_Function = TypeVar("_Function", bound=Callable[..., Any])


def kernel(allocates: bool = True, **options: Any) -> Callable[[_Function], _Function]:
    """numba's njit. The machine code is kept on disk, unless there is nowhere to write it.

    One that allocates nothing need not count references to the arrays that it is passed.
    """
    options |= {} if allocates else {"_nrt": False}

    def compiled(function: _Function) -> Any:
        try:
            return njit(cache=True, **options)(function)
        except RuntimeError:
            return njit(**options)(function)

    return compiled
