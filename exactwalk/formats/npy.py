"""NumPy's ``.npy``: numeric arrays only, each float at its exact binary value."""

import io
import math
import warnings
from tokenize import TokenError
from typing import Any

from exactwalk.budget import require_within
from exactwalk.errors import InputError, brief
from exactwalk.formats.grid import Grid, grid_from_rows
from exactwalk.formats.numbers import Domain, require_order
from exactwalk.formats.source import Source
from exactwalk.linalg.matrix import Matrix
from exactwalk.linalg.scalars import scalar

MAGIC = b"\x93NUMPY"


def read_npy(source: Source, domain: Domain) -> Grid:
    """The array. Floating results may have one dimension, which gives one row, or none."""
    import numpy as np

    stream = io.BytesIO(source.data)
    shape, fortran, dtype = _header(source, stream)
    if dtype.kind not in "biufc":
        kind = "pickled objects, which are never loaded" if dtype.hasobject else brief(dtype)
        raise source.error(f"the array must hold numbers, but it holds {kind}")
    if len(shape) > 2 or min(shape, default=0) < 0 or (len(shape) < 2 and domain != "floating"):
        raise source.error(f"a matrix must have two dimensions; got shape {brief(shape)}")
    height, width = map(int, (1, 1, *shape)[-2:])
    require_order(source, max(height, width))
    needed, present = height * width * dtype.itemsize, len(source.data) - stream.tell()
    if needed != present:
        raise source.error(f"shape {shape} needs {needed} bytes of data, but there are {present}")
    require_within("memory", 200 * height * width, f"reading {source.name}")
    array = np.frombuffer(source.data, dtype, height * width, stream.tell())
    array = array.reshape((height, width), order="F" if fortran else "C")
    faults = np.argwhere(~np.isfinite(array))
    if len(faults) and domain != "floating":
        i, j = faults[0]
        raise source.error(f"entry ({i}, {j}) must be a finite number; got {array[i, j]}")
    convert = _floating if len(faults) else scalar
    rows = array.astype(dtype.newbyteorder("=")).tolist()
    grid = grid_from_rows([[entry and convert(entry) for entry in row] for row in rows], width)
    grid.dtype = dtype.name
    return grid


def _header(source: Source, stream: io.BytesIO) -> tuple[tuple[int, ...], bool, Any]:
    from numpy.lib import format as layout

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            if layout.read_magic(stream) == (1, 0):
                return layout.read_array_header_1_0(stream)
            return layout.read_array_header_2_0(stream)
    except (ValueError, TypeError, SyntaxError, TokenError, RecursionError, IndexError) as error:
        raise source.error(f"not a readable .npy file: {brief(error, 100)}") from None


def _floating(entry: Any) -> Any:
    try:
        return scalar(entry)
    except InputError:
        parts = [float(entry.real), float(entry.imag)]
        return math.nan if any(map(math.isnan, parts)) else next(filter(math.isinf, parts))


def npy_bytes(matrix: Matrix) -> bytes:
    """A float64 or complex128 array with each entry correctly rounded."""
    import numpy as np

    array = matrix.to_numpy()
    for i, j in np.argwhere(~np.isfinite(array))[:1]:
        raise InputError(f"entry ({i}, {j}) is too large for a float; use CSV or JSON")
    stream = io.BytesIO()
    np.save(stream, array, allow_pickle=False)
    return stream.getvalue()
