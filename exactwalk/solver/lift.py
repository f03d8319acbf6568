"""The LU factorization of the cycle lift (Section 6.1), as operators on 2^k blocks of n rows.

Blocks are in the paper's order, in which C₁ = [1] and C_2m = [[0, C_m], [I, 0]].
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cached_property, reduce
from operator import add, sub

from exactwalk.budget import require_within
from exactwalk.errors import InputError, brief
from exactwalk.linalg.blocks import block
from exactwalk.linalg.matrix import Matrix, as_matrix, square_size
from exactwalk.linalg.scalars import integer
from exactwalk.linalg.subspaces import kernel, moore_penrose
from exactwalk.linalg.systems import inverse

Blocks = list[Matrix]


def blockwise(operation: Callable[..., Matrix], *lists: Sequence[Matrix]) -> Blocks:
    """Apply an operation along lists of blocks, once for each distinct combination of objects.

    The vectors of the solver repeat most of their blocks, which stay shared in this way.
    """
    done: dict[tuple[int, ...], Matrix] = {}
    result = []
    for arguments in zip(*lists, strict=True):
        key = tuple(map(id, arguments))
        if key not in done:
            done[key] = operation(*arguments)
        result.append(done[key])
    return result


def block_sum(blocks: Blocks) -> Matrix:
    """The sum of 2^k blocks."""
    while len(blocks) > 1:
        blocks = blockwise(add, blocks[: len(blocks) // 2], blocks[len(blocks) // 2 :])
    return blocks[0]


def _inner(left: Blocks, right: Blocks) -> Matrix:
    return block_sum(blockwise(lambda a, b: a.T @ b, left, right))


def _cycled(blocks: Blocks) -> Blocks:
    """(C ⊗ I)·blocks."""
    half = len(blocks) // 2
    return _cycled(blocks[half:]) + blocks[:half] if half else blocks


def _cycled_back(blocks: Blocks) -> Blocks:
    """(Cᵀ ⊗ I)·blocks."""
    half = len(blocks) // 2
    return blocks[half:] + _cycled_back(blocks[:half]) if half else blocks


def _times(matrix: Matrix, blocks: Blocks) -> Blocks:
    return blockwise(matrix.__matmul__, blocks)


class BlockOperator:
    """A square matrix of order 2^k·n that is applied block by block.

    ``operator @ matrix`` applies it, and ``dense()`` writes it out.
    """

    def __init__(self, blocks: int, block_size: int, apply: Callable[[Blocks], Blocks]) -> None:
        self._blocks, self._block_size, self._apply = blocks, block_size, apply

    @property
    def shape(self) -> tuple[int, int]:
        """Numbers of rows and columns."""
        return (self._blocks * self._block_size,) * 2

    def _then(self, other: BlockOperator) -> BlockOperator:
        """The operator that applies this one and then ``other``."""
        return BlockOperator(self._blocks, self._block_size, lambda v: other._apply(self._apply(v)))

    def __matmul__(self, vectors: Matrix) -> Matrix:
        vectors, n = as_matrix(vectors), self._block_size
        if vectors.shape[0] != self.shape[1]:
            raise InputError(f"cannot multiply matrices of shapes {self.shape} and {vectors.shape}")
        parts = [vectors[i * n : (i + 1) * n, :] for i in range(self._blocks)]
        return block([[part] for part in self._apply(parts)])

    def dense(self) -> Matrix:
        """The operator as a Matrix."""
        order = self.shape[0]
        require_within("memory", 400 * order**2, f"a dense lift of order {brief(order)}")
        return self @ Matrix.identity(order)

    def __repr__(self) -> str:
        return f"<BlockOperator: {self._blocks}×{self._blocks} blocks of order {self._block_size}>"


class LiftFactorization:
    """The factors of L⁽ᵏ⁾ ≈ I − C ⊗ W₀ for real matrices ``levels`` = W₀, ..., W_k.

    >>> w = Matrix([["3/4", "1/4"], ["1/4", "3/4"]])
    >>> lu = LiftFactorization([w, w @ w, w**4])
    >>> lu.laplacian(2).dense() == lu.laplacian(0).dense()
    True
    """

    def __init__(self, levels: Sequence[object]) -> None:
        self.levels = tuple(as_matrix(level) for level in levels)
        sizes = {square_size(level, "each level") for level in self.levels}
        if len(self.levels) < 2 or len(sizes) > 1 or not all(w.is_real() for w in self.levels):
            raise InputError("levels must be two or more real matrices of one order")
        self.depth = len(self.levels) - 1
        self._size, self._blocks = sizes.pop(), 1 << self.depth

    def _operator(self, apply: Callable[[Blocks], Blocks]) -> BlockOperator:
        return BlockOperator(self._blocks, self._size, apply)

    def _level(self, value: int, name: str, least: int) -> int:
        if not least <= integer(value, name) <= self.depth:
            raise InputError(f"{name} must be from {least} to {self.depth}; got {brief(value)}")
        return value

    def _triangular(
        self, j: int, *, lower: bool, inverted: bool, transposed: bool = False
    ) -> BlockOperator:
        w, half = self.levels[self._level(j, "j", 1) - 1], self._blocks >> j
        combine = add if inverted else sub

        def apply(v: Blocks) -> Blocks:
            head, first, second = v[: -2 * half], v[-2 * half : -half], v[-half:]
            if lower and transposed:
                first = blockwise(combine, first, _times(w.T, second))
            elif lower:
                second = blockwise(combine, second, _times(w, first))
            elif transposed:
                second = blockwise(combine, second, _times(w.T, _cycled_back(first)))
            else:
                first = blockwise(combine, first, _times(w, _cycled(second)))
            return head + first + second

        return self._operator(apply)

    def x(self, j: int) -> BlockOperator:
        """The lower triangular factor X_j, for 1 ≤ j ≤ k."""
        return self._triangular(j, lower=True, inverted=False)

    def y(self, j: int) -> BlockOperator:
        """The upper triangular factor Y_j, for 1 ≤ j ≤ k."""
        return self._triangular(j, lower=False, inverted=False)

    def x_inverse(self, j: int) -> BlockOperator:
        """The inverse of X_j."""
        return self._triangular(j, lower=True, inverted=True)

    def y_inverse(self, j: int) -> BlockOperator:
        """The inverse of Y_j."""
        return self._triangular(j, lower=False, inverted=True)

    def _corner(self, i: int, v: Blocks) -> Blocks:
        tail = v[-(self._blocks >> i) :]
        return blockwise(sub, tail, _times(self.levels[i], _cycled(tail)))

    def schur(self, i: int) -> BlockOperator:
        """S⁽ⁱ⁾: zero but for I − C ⊗ W_i on the last 2^(k−i) blocks, for 0 ≤ i ≤ k."""
        skipped = self._blocks - (self._blocks >> self._level(i, "i", 0))
        return self._operator(lambda v: [v[0] * 0] * skipped + self._corner(i, v))

    def laplacian(self, i: int = 0) -> BlockOperator:
        """L⁽ⁱ⁾ = X₁⋯X_i·diag(I, I − C ⊗ W_i)·Y_i⋯Y₁. L⁽⁰⁾ is the Laplacian of the lift."""
        skipped = self._blocks - (self._blocks >> self._level(i, "i", 0))
        middle = self._operator(lambda v: v[:skipped] + self._corner(i, v))
        steps = range(1, i + 1)
        return reduce(BlockOperator._then, [*map(self.y, steps), middle, *map(self.x, steps[::-1])])

    def norm_form(self) -> BlockOperator:
        """F = (2/k)·Σ U_S⁽ⁱ⁾ of Lemma 6.7."""

        def apply(v: Blocks) -> Blocks:
            total = [v[0] * 0] * self._blocks
            for i, w in enumerate(self.levels):
                count = self._blocks >> i
                back = blockwise(sub, v[-count:], _times(w.T, _cycled_back(v[-count:])))
                total[-count:] = blockwise(
                    add, total[-count:], blockwise(add, self._corner(i, v), back)
                )
            return blockwise(lambda part: part / self.depth, total)

        return self._operator(apply)

    def pseudoinverse(self) -> BlockOperator:
        """The Moore–Penrose inverse of L⁽ᵏ⁾, from the factors.

        This is Proposition 6.6 with its two projections exchanged: the one onto the image of
        L⁽ᵏ⁾ comes first, and the one onto the image of its transpose last.
        """
        forward, projection = self._halves
        return forward._then(self._inverses(lower=False))._then(projection)

    def projected_pseudoinverse(self) -> Matrix:
        """(1 ⊗ I)ᵀ·L⁽ᵏ⁾⁺·(1 ⊗ I)/2^k, the projection of Lemma 6.4.

        The factors are applied from both ends, where they leave only k + 1 distinct blocks.
        """
        forward, projection = self._halves
        stack = [Matrix.identity(self._size)] * self._blocks
        backward = projection._then(self._inverses(lower=False, transposed=True))
        return _inner(backward._apply(stack), forward._apply(stack)) / self._blocks

    def _inverses(self, *, lower: bool, transposed: bool = False) -> BlockOperator:
        """X_k⁻¹⋯X₁⁻¹ or Y₁⁻¹⋯Y_k⁻¹, or its transpose."""
        steps = range(1, self.depth + 1)[:: 1 if lower != transposed else -1]
        factors = (
            self._triangular(j, lower=lower, inverted=True, transposed=transposed) for j in steps
        )
        return reduce(BlockOperator._then, factors)

    @cached_property
    def _halves(self) -> tuple[BlockOperator, BlockOperator]:
        """What the pseudoinverse does before the inverses of the Y_j, and what it does after."""
        require_within("memory", 100 * self._blocks, f"a lift with 2^{self.depth} layers")
        corner = Matrix.identity(self._size) - self.levels[-1]
        last = moore_penrose(corner)
        onto_image = self._away_from(self._inverses(lower=True, transposed=True), kernel(corner.T))
        middle = self._operator(lambda v: [*v[:-1], last @ v[-1]])
        forward = onto_image._then(self._inverses(lower=True))._then(middle)
        return forward, self._away_from(self._inverses(lower=False), kernel(corner))

    def _away_from(self, extend: BlockOperator, corner_kernel: Matrix) -> BlockOperator:
        """The projection away from the kernel that ``extend`` makes of the last block's."""
        # Equal blocks become one object, so that the blocks of a projected vector stay shared.
        shared: dict[Matrix, Matrix] = {}
        extended = extend._apply([corner_kernel * 0] * (self._blocks - 1) + [corner_kernel])
        basis = blockwise(lambda part: shared.setdefault(part, part), extended)
        gram_inverse = inverse(_inner(basis, basis))

        def apply(v: Blocks) -> Blocks:
            weights = gram_inverse @ _inner(basis, v)
            return blockwise(sub, v, blockwise(lambda part: part @ weights, basis))

        return self._operator(apply)
