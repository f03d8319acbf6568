"""Exact linear algebra over the rationals and the Gaussian rationals."""

from exactwalk.linalg.algebraic import AlgebraicNumber
from exactwalk.linalg.blocks import block, kron
from exactwalk.linalg.matrix import Matrix
from exactwalk.linalg.norms import norm_at_most, operator_norm
from exactwalk.linalg.psd import PSDVerdict, is_psd
from exactwalk.linalg.scalars import Gaussian, rational
from exactwalk.linalg.subspaces import (
    image,
    kernel,
    moore_penrose,
    projection,
    rank,
    schur_complement,
)
from exactwalk.linalg.systems import inverse, solve

__all__ = [
    "AlgebraicNumber",
    "Gaussian",
    "Matrix",
    "PSDVerdict",
    "block",
    "image",
    "inverse",
    "is_psd",
    "kernel",
    "kron",
    "moore_penrose",
    "norm_at_most",
    "operator_norm",
    "projection",
    "rank",
    "rational",
    "schur_complement",
    "solve",
]
