"""The space bounds of Section 7 and Theorem 8.1, as the meter finds them."""

from itertools import islice, product

from exactwalk import Graph
from exactwalk.graphs import ReedSolomonExpander, derandomized_square
from exactwalk.search import (
    at_most,
    claim,
    eulerian_digraphs,
    labellings,
    listed,
)
from exactwalk.smallspace import (
    CountingOracle,
    InPlaceRotation,
    ProductOracle,
    PseudoinverseOracle,
    RichardsonOracle,
)
from exactwalk.solver import richardson, squaring_chain
from exactwalk.walks import layered_graph
from proofs.harness import depth, stronger, tightness
from proofs.metering import MATRICES, corner, digits, halvings, product_bound
from proofs.notation import eye


def last_edge(rotation):
    arguments = rotation.order - 1, rotation.degree - 1
    run = InPlaceRotation(rotation).measure(*arguments)
    assert run.value == rotation(*arguments)
    return run


def expander(order, field_bits=1):
    return ReedSolomonExpander(order.bit_length() - 1, field_bits)


def squared(rotation, k, field_bits=1):
    for _ in range(k):
        rotation = derandomized_square(rotation, expander(rotation.degree, field_bits))
    return rotation


DIMENSIONS = listed([1, 4, 16, 64, 256, depth(1024, 16384)], "t")
FIELDS = listed([1, 3, 10], "m, for c = 4^m")


@tightness("Lem 7.3")
@claim(DIMENSIONS, FIELDS)
def expanders_rotate_in_linear_space(t, m):
    """Space: Rot_H takes at most t + ⟨t⟩ + 5 log c + 8 working bits, for ⟨x⟩ the digits of x."""
    return at_most(last_edge(ReedSolomonExpander(t, m)).bits, t + digits(t) + 10 * m + 8)


@stronger("Lem 7.3")
@claim(DIMENSIONS, FIELDS)
def expanders_rotate_without_scratch_space(t, m):
    """Space: it takes at most 8 bits beside the t + log c of its argument."""
    return at_most(last_edge(ReedSolomonExpander(t, m)).bits, t + 2 * m + 8)


LABELLED = labellings([2, 3, 5], 2, limit=depth(2, 5))
DEPTHS = listed([0, 1, 2, 4, depth(7, 10)], "k")


def rotation_bound(rotation, k, m):
    return 3 * digits(rotation.order * rotation.degree) + k * (2 * m + 2) + 10 * m + 10


@tightness("Lem 7.4")
@claim(LABELLED, DEPTHS, FIELDS)
def squares_rotate_in_linear_space(rotation, k, m):
    """Rot of G_k takes at most 3⟨nd⟩ + k(log c + 2) + 5 log c + 10 bits, the expanders' included,
    and asks them 2^k − 1 times."""
    run = last_edge(squared(rotation, k, m))
    asked = run.calls.get("expander", 0) == 2**k - 1
    return asked and at_most(run.bits, rotation_bound(rotation, k, m))


@stronger("Lem 7.4")
@claim(LABELLED, DEPTHS, FIELDS)
def squares_rotate_in_half_that_space(rotation, k, m):
    """Each level adds only half of log c."""
    bits = last_edge(squared(rotation, k, m)).bits
    return at_most(bits, rotation_bound(rotation, 0, m) + k * m)


SHALLOW = listed(range(depth(4, 5)), "k")


def counting_bits(rotation):
    return corner(CountingOracle(rotation), rotation.transition_matrix()).bits


def counting_bound(rotation, k):
    """The rotation map, the label and the tally, and the row and column."""
    extra = 2 * digits(rotation.degree * 4**k) + 2 * digits(rotation.order)
    return rotation_bound(rotation, k, 1) + extra


@tightness("Cor 7.5")
@claim(LABELLED, SHALLOW)
def entries_are_counted_in_linear_space(rotation, k):
    """An entry of W_k takes at most 2⟨dc^k⟩ + 2⟨n⟩ bits more than the bound of Lem 7.4; c = 4."""
    return at_most(counting_bits(squared(rotation, k)), counting_bound(rotation, k))


@stronger("Cor 7.5")
@claim(LABELLED, SHALLOW)
def counting_costs_only_the_coordinates(rotation, k):
    """It takes at most 2⟨n⟩ bits more than that bound."""
    bound = rotation_bound(rotation, k, 1) + 2 * digits(rotation.order)
    return at_most(counting_bits(squared(rotation, k)), bound)


LENGTHS = listed([1, 2, 3, 8, 13, depth(24, 64)], "k")


def alternating_product(w, k):
    factors = [w.T if i % 2 else w for i in range(k)]
    return corner(ProductOracle(factors), (w @ w.T) ** (k // 2) @ w ** (k % 2))


@tightness("Lem 7.7")
@claim(MATRICES, LENGTHS)
def products_take_logarithmic_space(w, k):
    """An entry of WWᵀW⋯ with k factors takes at most (3⟨n − 1⟩ + 3)(⌈log k⌉ + 2) bits and
    2⌈log k⌉ exact numbers."""
    run = alternating_product(w, k)
    return run.numbers <= 2 * halvings(k) and at_most(run.bits, product_bound(w.shape[0], k))


@stronger("Lem 7.7")
@claim(MATRICES, LENGTHS)
def products_take_constant_space(w, k):
    """The bound for two factors holds for any k."""
    return at_most(alternating_product(w, k).bits, product_bound(w.shape[0], 2))


@stronger("Lem 7.7")
@claim(MATRICES, LENGTHS)
def products_hold_their_numbers_in_that_space(w, k):
    """The exact numbers fit in that many bits too, without the paper's bitwise arithmetic."""
    return at_most(alternating_product(w, k).number_bits, product_bound(w.shape[0], k))


ITERATIONS = listed([0, 1, 3, depth(7, 15)], "m")


def iterate(m, *system):
    return next(islice(richardson(*system), m, None)).matrix


def richardson_bits(w, m):
    system = eye(w) - w / 2, eye(w) + w / 2
    return corner(RichardsonOracle(*system, m), iterate(m, *system)).bits


@tightness("Lem 7.8")
@claim(MATRICES, ITERATIONS)
def richardson_takes_logarithmic_space(w, m):
    """An entry of P_m, whose residual is α^(m+1), takes at most (3⟨n − 1⟩ + 3)(⌈log(m + 1)⌉ + 3)
    bits; A = I − W/2 and B = I + W/2."""
    return at_most(richardson_bits(w, m), product_bound(w.shape[0], m + 1, 3))


@stronger("Lem 7.8")
@claim(MATRICES, ITERATIONS)
def richardson_takes_constant_space(w, m):
    """The bound for m = 1 holds for any m."""
    return at_most(richardson_bits(w, m), product_bound(w.shape[0], 2, 3))


def composition(rotation, k):
    """The bits of the inner algorithm, of the outer on a stored matrix, and of both composed."""
    square = squared(rotation, 1)
    inner, w = CountingOracle(square), square.transition_matrix()
    own = max(inner.measure(*at).bits for at in product(range(inner.size), repeat=2))
    return own, *(corner(ProductOracle([factor] * k), w**k).bits for factor in (w, inner))


COMPOSED = labellings([2, 3], 2, limit=depth(3, 10)), listed([2, 3, 4], "k")


@tightness("Prop 7.2")
@claim(*COMPOSED)
def composition_adds_space(rotation, k):
    """W₁^k from recounted entries takes at most the bits of the counting plus the product's."""
    inner, outer, both = composition(rotation, k)
    return at_most(both, inner + outer)


@stronger("Prop 7.2")
@claim(*COMPOSED)
def composition_shares_space(rotation, k):
    """It takes at most the larger of the two."""
    inner, outer, both = composition(rotation, k)
    return at_most(both, max(inner, outer))


def solver_bits(g, k, m):
    """The chain, and the bits for an entry of its approximate (D − A)⁺."""
    chain = squaring_chain(
        g, expander_lambda="1/2", depth=k, labelling="inherited", expanders=expander
    )
    stored = iterate(m, chain.laplacian(), chain.preconditioner(), chain.projector())
    oracle = PseudoinverseOracle(chain, m, laplacian="combinatorial")
    return chain, corner(oracle, stored * chain.scale / chain.base.degree).bits


def solver_bound(chain, k, m):
    n = chain.base.order
    products = product_bound(n, 2 * k, 1) + product_bound(n, m + 1, 3)
    return counting_bound(chain.base, k - 1) + products


SOLVED = (
    eulerian_digraphs([2, 3], connected=True, loops=False, limit=depth(2, 10)),
    listed([1, 2], "k"),
    listed([0, 1], "m"),
)


@tightness("Thm 7.1")
@claim(*SOLVED)
def solver_runs_in_small_space(g, k, m):
    """Space: with k levels and m iterations, an entry through oracles alone is the stored solver's,
    within the bounds of Cor 7.5, Lem 7.7 for 2k factors and Lem 7.8 added up."""
    chain, bits = solver_bits(g, k, m)
    return at_most(bits, solver_bound(chain, k, m))


@stronger("Thm 7.1")
@claim(*SOLVED)
def solver_runs_in_the_space_of_one_count(g, k, m):
    """Space: the bound of Cor 7.5 alone is enough."""
    chain, bits = solver_bits(g, k, m)
    return at_most(bits, counting_bound(chain.base, k - 1))


LAZY_COIN = Graph.from_edges([(0, 0), (0, 1), (1, 1)], directed=False)
LAYERS = listed([1, 2, 4, 8, depth(16, 64)], "k")


def layered_bits(k):
    return solver_bits(layered_graph([LAZY_COIN] * k), 1, 0)


@tightness("Thm 8.1")
@claim(LAYERS)
def layers_cost_logarithmic_space(k):
    """Space: on the layered graph of k steps on 2 vertices, an entry of the solver keeps the bound
    of Thm 7.1. One level and no iteration are measured, far fewer than accuracy needs."""
    chain, bits = layered_bits(k)
    return at_most(bits, solver_bound(chain, 1, 0))


@stronger("Thm 8.1")
@claim(LAYERS)
def layers_cost_no_space(k):
    """Space: k layers take no more bits than one."""
    return at_most(layered_bits(k)[1], layered_bits(1)[1])
