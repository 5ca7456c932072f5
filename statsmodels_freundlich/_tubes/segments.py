"""Sums and sorts over consecutive segments of an array: the vectorised stand-in for groupby."""

from __future__ import annotations

import numpy as np

from .._typing import Floats, Ints, Mask

# Numbers this close are equal, so that a change of units cannot move a boundary.
ROUNDING = 1e-9
# Below this many segments, looking for a shortcut costs more than it saves.
_MANY = 200


class Segments:
    """A partition of an array's first axis into consecutive segments, which may be empty.

    Further axes pass through, so the same code serves one ragged table and many simulated
    isotherms side by side.
    """

    __slots__ = ("_filled", "_width", "counts", "starts")

    def __init__(self, counts: Ints, starts: Ints | None = None) -> None:
        self.counts = counts
        self.starts = counts.cumsum() - counts if starts is None else starts
        self._filled = None if np.count_nonzero(counts) == len(counts) else counts > 0
        even = len(counts) > _MANY and 0 < counts[0] <= 8 and (counts == counts[0]).all()
        self._width = int(counts[0]) if even else 0

    @classmethod
    def from_first(cls, first: Mask) -> Segments:
        """Segments that begin wherever `first` is true."""
        starts = first.nonzero()[0]
        counts = np.empty_like(starts)
        counts[:-1] = starts[1:]
        counts[-1:] = len(first)
        counts -= starts
        return cls(counts, starts)

    @classmethod
    def from_codes(cls, codes: Ints, number: int) -> Segments:
        """One segment for each of `number` codes, which are in rising order."""
        return cls(np.bincount(codes, minlength=number))

    def __len__(self) -> int:
        return len(self.counts)

    def codes(self) -> Ints:
        """The segment of each element."""
        return np.arange(len(self.counts)).repeat(self.counts)

    def span(self, segment: int) -> slice:
        return slice(self.starts[segment], self.starts[segment] + self.counts[segment])

    def sizes(self, like: Floats) -> Ints:
        """The counts, shaped to broadcast against results for `like`."""
        return self.counts if like.ndim == 1 else self.counts[:, None]

    def spread(self, per_segment: Floats) -> Floats:
        """Values by segment, made to broadcast against the elements."""
        return per_segment if len(per_segment) == 1 else per_segment.repeat(self.counts, axis=0)

    def sum(self, values: Floats) -> Floats:
        return self._reduce(np.add, values, 0)

    def dot(self, left: Floats, right: Floats) -> Floats:
        """The sum of the products."""
        if len(self.counts) == 1 and left.ndim == 2 and left.shape == right.shape:
            return np.einsum("ij,ij->j", left, right)[None]  # spares the array of products
        return self._reduce(np.add, left * right, 0)

    def mean(self, values: Floats) -> Floats:
        sums = self._reduce(np.add, values, 0)
        sums /= self.sizes(values)
        return sums

    def shares(self, values: Floats) -> Floats:
        """Each element over the sum of its segment."""
        return values / self.spread(self.sum(values))

    def min(self, values: Floats) -> Floats:
        return self._reduce(np.minimum, values, np.nan)

    def least(self, values: Floats) -> Floats:
        """As `min`, passing over NaN."""
        return self._reduce(np.fmin, values, np.nan)

    def greatest(self, values: Floats) -> Floats:
        """As `max`, passing over NaN."""
        return self._reduce(np.fmax, values, np.nan)

    def max(self, values: Floats) -> Floats:
        return self._reduce(np.maximum, values, np.nan)

    def _reduce(self, operation: np.ufunc, values: Floats, empty: float) -> Floats:
        if self._filled is not None:
            filled = operation.reduceat(values, self.starts[self._filled])
            result = np.full((len(self), *values.shape[1:]), empty, np.result_type(filled, empty))
            result[self._filled] = filled
            return result
        # reduceat pays for each segment and each column; whole slices are several times faster.
        if values.ndim > 1 and len(self.counts) <= _MANY:
            result = np.empty((len(self), *values.shape[1:]), values.dtype)
            for row, start, size in zip(result, self.starts, self.counts, strict=True):
                operation.reduce(values[start : start + size], axis=0, out=row)
            return result
        if self._width:
            result = values[:: self._width].copy()
            for offset in range(1, self._width):
                operation(result, values[offset :: self._width], out=result)
            return result
        return operation.reduceat(values, self.starts)


def keep_freed_memory() -> None:
    """Stop glibc from handing each batch's arrays back to the system, only to fault them in again.

    It keeps twice the largest block freed so far (see mallopt(3)). This block is never touched,
    so it costs nothing, here or under another allocator.
    """
    np.empty(30_000_000, np.uint8)


def changes(values: Ints) -> Mask:
    """True at the first element and wherever the value differs from the one before."""
    first = np.empty(len(values), bool)
    first[:1] = True
    np.not_equal(values[1:], values[:-1], out=first[1:])
    return first


def split(rows: Ints, first: Mask, column: Floats, step: float = 0.0) -> tuple[Ints, Mask]:
    """Sort each segment of `rows` by `column`, and cut it wherever that rises by over `step`.

    `column` holds no negative value. Returns the new order and the new boundaries; boundaries
    made earlier stay valid in the new order.
    """
    key = column[rows]
    if np.count_nonzero((key[1:] < key[:-1]) & ~first[1:]):
        order = key.argsort()
        order = order[stable_order(first.cumsum()[order])]
        rows, key = rows[order], key[order]
    first = first.copy()
    first[1:] |= key[1:] > key[:-1] * (1 + step + ROUNDING)
    return rows, first


def stable_order(codes: Ints) -> Ints:
    """A stable argsort of codes from 0 up."""
    # NumPy sorts 16-bit integers by radix, in linear time, so sort one such digit at a time.
    order = codes.astype(np.uint16).argsort(kind="stable")
    for shift in range(16, int(codes.max(initial=0)).bit_length(), 16):
        order = order[(codes >> shift).astype(np.uint16)[order].argsort(kind="stable")]
    return order
