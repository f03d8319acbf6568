"""Section 6: the approximate pseudoinverse of the cycle lift."""

from itertools import islice
from math import inf

import sympy
from gmpy2 import mpq

from exactwalk import Graph, Matrix, is_psd
from exactwalk.graphs import cycle_matrix
from exactwalk.linalg import (
    inverse,
    kron,
    moore_penrose,
    norm_at_most,
    operator_norm,
    projection,
    rank,
)
from exactwalk.search import (
    assume,
    at_most,
    claim,
    doubly_stochastic_matrices,
    eulerian_digraphs,
    evidence,
    listed,
    pairs,
    rational_matrices,
    substochastic_matrices,
)
from exactwalk.solver import LiftFactorization, richardson
from proofs.harness import depth, mended, misprinted, stated, stronger, tightness
from proofs.lift import Lift, chains, symbolic_lift
from proofs.notation import (
    WIDTH,
    all_of,
    eye,
    form,
    is_inside_kernel,
    mixed,
    precedes,
    sandwich_at_most,
    sandwich_norm,
    worst,
)

# √40, rounded down and up.
ROOT_FORTY = mpq(6324, 1000), mpq(6325, 1000)
MIXING = doubly_stochastic_matrices([2, 3], 3).where(
    lambda w: Graph.from_matrix(w, "columns").period() == 1 and rank(eye(w) - w) == w.shape[0] - 1,
    "connected and aperiodic",
)


def averaged(lifted, n):
    """(1 ⊗ I)ᵀ B (1 ⊗ I)/ℓ."""
    layers = lifted.shape[0] // n
    ones = kron(Matrix.column([1] * layers), Matrix.identity(n))
    return ones.T @ lifted @ ones / layers


def lift_laplacian(w, layers):
    return Matrix.identity(layers * w.shape[0]) - kron(cycle_matrix(layers), w)


@misprinted("§6, opening")
@claim(MIXING)
def projection_without_the_average(w):
    """(1 ⊗ I)ᵀL⁺(1 ⊗ I) is (I − W)⁺ for the lift on 2 layers."""
    projected = averaged(moore_penrose(lift_laplacian(w, 2)), w.shape[0]) * 2
    return evidence(projected == moore_penrose(eye(w) - w), projected=projected)


@mended("§6, opening")
@claim(MIXING, listed([2, 4, 8], "2^k"))
def projection_with_the_average(w, layers):
    """It is so after division by 2^k."""
    projected = averaged(moore_penrose(lift_laplacian(w, layers)), w.shape[0])
    return projected == moore_penrose(eye(w) - w)


@stated("§6.1, LU step")
@claim(listed([(1, 3), (2, 2), (3, 2)], "(k, n) = (1, 3), (2, 2), (3, 2), symbolic"))
def lu_step_symbolically(k, n):
    """With W₁ = W², L⁽¹⁾ = L for indeterminate entries."""
    w = sympy.MatrixSymbol("w", n, n).as_explicit()
    return (symbolic_lift([w, w * w], k) - symbolic_lift([w], k)).expand().is_zero_matrix


@misprinted("Thm 6.1")
@claim(pairs(MIXING))
def first_square_is_free(w, first):
    """For k = 1 nothing ties W₁ to W, so ε = 10⁻⁶ is allowed.

    No F can help: every norm of the error is at least the mean of its eigenvalues.
    """
    error = Lift([w, first]).error
    mean = abs(error.trace()) / error.shape[0]
    return at_most(mean, ROOT_FORTY[1] * WIDTH)


@mended("Thm 6.1")
@claim(chains(MIXING, 8))
def lift_is_preconditioned(other, w, k):
    """With 0 ≤ i < k: ‖I − L̃⁺L‖_F ≤ √40·kε and (2/k)U ⪯ F ⪯ (8·2^k/k)U."""
    lift = Lift.perturbed(w, other, k)
    u, f = lift.laplacian(0).symmetrized(), lift.form
    between = precedes(u * 2 / k, f) and precedes(f, u * 8 * 2**k / k)
    return between and norm_at_most(lift.error, ROOT_FORTY[0] * k * lift.epsilon, f)


@stronger("Thm 6.1")
@claim(chains(MIXING, 8))
def lift_is_preconditioned_far_better(other, w, k):
    """‖I − L̃⁺L‖_F ≤ ε/(2k)."""
    lift = Lift.perturbed(w, other, k)
    return norm_at_most(lift.error, lift.epsilon / (2 * k), lift.form)


@stated("Lem 6.2")
@claim(listed([(2, 3), (3, 1)], "(n, m) = (2, 3), (3, 1), symbolic"))
def richardson_identity_symbolically(n, m):
    """I − P_m·A = (I − BA)^(m+1) for indeterminate entries."""
    a, b = (sympy.MatrixSymbol(name, n, n).as_explicit() for name in "ab")
    error = (sympy.eye(n) - b * a).expand()
    iterate = sum(((error**i).expand() * b for i in range(m + 1)), sympy.zeros(n))
    return (sympy.eye(n) - iterate.expand() * a - error ** (m + 1)).expand().is_zero_matrix


@stated("Lem 6.2")
@claim(listed(range(8), "m"))
def richardson_identity_in_any_order(m):
    """The same for symbols A and B that do not commute, and so for matrices of every order."""
    a, b = sympy.symbols("A B", commutative=False)
    iterate = sum((1 - b * a) ** i * b for i in range(m + 1))
    return sympy.expand(1 - iterate * a - (1 - b * a) ** (m + 1)) == 0


FORMS = rational_matrices([2], symmetric=True).where(is_psd, "PSD")
TRIPLES = pairs(FORMS, pairs(rational_matrices([2]), limit=400), limit=depth(400, 4000))


def residuals(a, b):
    return [(step.step, step.residual) for step in islice(richardson(a, b), 4)]


@misprinted("Lem 6.2")
@claim(TRIPLES)
def richardson_in_the_formula_norm(f, a, b):
    """‖I − P_m·A‖_F ≤ α^(m+1), reading ‖M‖_F as ‖F^(1/2) M F^(+/2)‖ as Section 2.1 allows."""
    alpha = sandwich_norm(f @ (eye(a) - b @ a), f, f).upper + WIDTH
    assume(alpha < 1)
    return all_of(sandwich_at_most(f @ r, f, f, alpha ** (m + 1)) for m, r in residuals(a, b))


def richardson_contracts(f, a, b, exponent):
    norm = operator_norm(eye(a) - b @ a, f)
    assume(0 < norm < inf)
    alpha = norm.interval(WIDTH)[1]
    return all_of(norm_at_most(r, alpha ** (m + exponent), f) for m, r in residuals(a, b))


@mended("Lem 6.2")
@claim(TRIPLES)
def richardson_in_the_seminorm(f, a, b):
    """The same where I − BA maps ker F into itself, for m ≤ 3."""
    assume(is_inside_kernel(f, f @ (eye(a) - b @ a)))
    return richardson_contracts(f, a, b, 1)


@stronger("Lem 6.2")
@claim(pairs(rational_matrices(1, 2, bound=2)))
def richardson_gains_a_step(a, b):
    """The exponent is m + 2."""
    return richardson_contracts(eye(a), a, b, 2)


def boosted(lift, steps, delta):
    assume(lift.epsilon <= mpq(1, 13 * lift.k))
    laplacian = lift.laplacian(0)
    iterates = richardson(laplacian, lift.preconditioner, projection(laplacian.T))
    residual = next(islice(iterates, steps, None)).residual
    return norm_at_most(residual, delta, laplacian.symmetrized())


@stated("Cor 6.3")
@claim(chains(MIXING, 6))
def richardson_reaches_any_accuracy(other, w, k):
    """With ε ≤ 1/(13k), m = ⌈k/2⌉ + log₂(1/δ) steps reach δ = 2⁻⁸ in the norm of U."""
    return boosted(Lift.perturbed(w, other, k, mpq(1, 200)), (k + 1) // 2 + 8, mpq(1, 2**8))


@stronger("Cor 6.3")
@claim(chains(MIXING, 6))
def preconditioner_is_accurate_already(other, w, k):
    """m = 0 reaches it."""
    return boosted(Lift.perturbed(w, other, k, mpq(1, 200)), 0, mpq(1, 2**8))


def projection_keeps(w, other, layers, share):
    """B_C is the pseudoinverse for the same lift with its first layer's step moved to ``other``."""
    assume(norm_at_most(w, 1))
    n, laplacian = w.shape[0], lift_laplacian(w, layers)
    first = Matrix.diagonal([1] + [0] * (layers - 1))
    b = moore_penrose(laplacian - kron(cycle_matrix(layers) @ first, other - w) / 4)
    delta = operator_norm(eye(b) - b @ laplacian, laplacian.symmetrized())
    assume(0 < delta < inf)
    projected = operator_norm(eye(w) - averaged(b, n) @ (eye(w) - w), form(w))
    return at_most(projected, delta if share == 1 else delta.interval(WIDTH)[1] * share)


CONTRACTIONS = pairs(substochastic_matrices(2, 2) + MIXING, limit=depth(20, 300))


@tightness("Lem 6.4")
@claim(CONTRACTIONS, listed([1, 2, 3], "ℓ"))
def projection_keeps_accuracy(w, other, layers):
    """The averaged block sum of B_C is as accurate as B_C, for a B_C that differs by layer."""
    return projection_keeps(w, other, layers, 1)


@stronger("Lem 6.4")
@claim(CONTRACTIONS, listed([2], "ℓ"))
def projection_halves_the_error(w, other, layers):
    """It is twice as accurate."""
    return projection_keeps(w, other, layers, mpq(1, 2))


INVERTIBLE = rational_matrices(3, limit=200).where(lambda m: rank(m) == m.shape[0], "invertible")
FACTORS = pairs(rational_matrices(3, limit=200), pairs(INVERTIBLE), limit=depth(150, 1000))


def inverse_from_factors(a, b, c, swapped):
    m = a @ b @ c
    left, right = (m.T, m) if swapped else (m, m.T)
    found = projection(left) @ inverse(c) @ moore_penrose(b) @ inverse(a) @ projection(right)
    return evidence(found == moore_penrose(m), formula=found, truth=moore_penrose(m))


@misprinted("Lem 6.5")
@claim(FACTORS)
def pseudoinverse_of_a_product(b, a, c):
    """(ABC)⁺ = P_M C⁻¹B⁺A⁻¹ P_(Mᵀ) for M = ABC."""
    return inverse_from_factors(a, b, c, swapped=False)


@mended("Lem 6.5")
@claim(FACTORS)
def pseudoinverse_of_a_product_swapped(b, a, c):
    """(ABC)⁺ = P_(Mᵀ) C⁻¹B⁺A⁻¹ P_M, also where B has lost a row."""
    cut = a[:-1, :-1]
    shorter = rank(cut) < cut.shape[0] or inverse_from_factors(cut, b[:-1, :], c, swapped=True)
    return shorter and inverse_from_factors(a, b, c, swapped=True)


def printed_pseudoinverse(levels):
    lu, n = LiftFactorization(levels), levels[0].shape[0]
    last = lu.laplacian(lu.depth).dense()
    others = Matrix.diagonal([1] * (last.shape[0] - n) + [0] * n)
    found = moore_penrose(others + lu.schur(lu.depth).dense())
    for j in range(lu.depth, 0, -1):
        found = lu.y_inverse(j) @ (found @ lu.x_inverse(j).dense())
    return projection(last) @ found @ projection(last.T) == moore_penrose(last)


@stated("Prop 6.6")
@claim(pairs(MIXING, limit=depth(60, 300)), listed([1, 2, 3], "k"))
def factored_pseudoinverse(w, other, k):
    """The printed product is L⁽ᵏ⁾⁺. Its two projections coincide, as the levels are regular and
    connected.
    """
    levels = [w, *((other, w @ other)[i % 2] for i in range(k))]
    assume(all(rank(eye(w) - level) == w.shape[0] - 1 for level in levels))
    return printed_pseudoinverse(levels)


@stronger("Prop 6.6")
@claim(eulerian_digraphs(3, connected=True))
def factored_pseudoinverse_of_irregular_graphs(g):
    """The same for the exact square of an Eulerian graph."""
    w = g.transition_matrix()
    return printed_pseudoinverse([w, w @ w])


def accumulated(lift, share):
    errors = (lift.laplacian(0) - lift.laplacian(i) for i in range(1, lift.k + 1))
    bound = lift.epsilon * share
    return worst(at_most(sandwich_norm(e, lift.form, lift.form), bound) for e in errors)


@tightness("Lem 6.7")
@claim(chains(MIXING, 6))
def errors_add_up(other, w, k):
    """Item 1: ‖F^(+/2)(L − L⁽ⁱ⁾)F^(+/2)‖ ≤ ε for every i."""
    return accumulated(Lift.perturbed(w, other, k), 1)


@stronger("Lem 6.7")
@claim(chains(MIXING, 6))
def errors_add_up_to_an_eighth(other, w, k):
    """Item 1 with ε/8."""
    return accumulated(Lift.perturbed(w, other, k), mpq(1, 8))


def stays_large(lift, constant):
    last, f = lift.laplacian(lift.k), lift.form
    return precedes(f / (constant * lift.k**2), last.T @ moore_penrose(f) @ last)


@stated("Lem 6.7")
@claim(chains(MIXING, 8))
def last_level_stays_large(other, w, k):
    """Item 2: L⁽ᵏ⁾ᵀF⁺L⁽ᵏ⁾ ⪰ F/(40k²)."""
    return stays_large(Lift.perturbed(w, other, k), 40)


@stronger("Lem 6.7")
@claim(listed([mpq(1, 4), mpq(499, 1000)], "ε"))
def last_level_stays_larger(epsilon):
    """Item 2 with 35k², for k = 1, W = J and W₁ = (1 − ε)J + εI on two vertices."""
    w = Matrix.uniform(2)
    lift = Lift([w, mixed(w, eye(w), epsilon)])
    assume(lift.epsilon < mpq(1, 2))
    return stays_large(lift, 35)
