"""The best instances known for the constants of Corollary 4.9 and Theorem 5.9.

Floating-point optimization suggested them. Here they are replayed exactly.
"""

from gmpy2 import mpq

from exactwalk import Graph, Matrix, approximates, best_epsilon
from exactwalk.graphs import RotationMap, derandomized_square, graph_lambda
from exactwalk.linalg import block
from exactwalk.search import assume, claim, evidence, listed
from proofs.harness import depth, stated, stronger
from proofs.notation import WIDTH, tight_epsilon


def doubled(denominator, bound, *signed):
    """For each signed matrix S, a doubly stochastic one that is unitarily similar to B ⊕ S."""
    b = Matrix(bound)
    return tuple(
        block([[b + s, b - s], [b - s, b + s]]) / (2 * denominator) for s in map(Matrix, signed)
    )


FOUR_VERTICES = doubled(7, [[1, 6], [6, 1]], [[-1, 6], [2, -1]], [[1, 6], [0, 1]])
SIX_VERTICES = doubled(
    100,
    [[5, 19, 76], [76, 3, 21], [19, 78, 3]],
    [[-5, -19, 76], [-76, -2, 21], [19, 5, -1]],
    [[5, 18, 60], [-56, 3, 21], [-18, 20, 2]],
)


def squares_within(v, w, factor):
    epsilon = tight_epsilon(v, w, below=mpq(2, 3))
    squares = best_epsilon(v @ v, w @ w, width=WIDTH)
    return evidence(approximates(v @ v, w @ w, epsilon * factor), epsilon=epsilon, squares=squares)


def walks_within(v, w, factor):
    assume(all(min(m.entries()) >= 0 and m.one_norm() == m.infinity_norm() == 1 for m in (v, w)))
    return squares_within(v, w, factor)


@stronger("Cor 4.9")
@claim(listed([FOUR_VERTICES], "two 7-regular digraphs on 4 vertices"))
def powers_lose_nothing(v, w):
    """For ε < 2/3, W̃² ≈° W² with the same ε."""
    return walks_within(v, w, 1)


@stronger("Cor 4.9")
@claim(listed([SIX_VERTICES], "two 200-regular digraphs on 6 vertices"))
def powers_lose_under_seven_percent(v, w):
    """The same with 1.07ε."""
    return walks_within(v, w, mpq(107, 100))


SKEWED = Matrix([["1/4", "7/10"], ["11/10", "-1/4"]]), Matrix([[0, -1], [1, 0]]) * mpq(9, 40)


@stronger("Lem 1.4")
@claim(listed([(SKEWED[0] + SKEWED[1], SKEWED[0])], "two real matrices of order 2"))
def powers_of_matrices_lose_under_a_third(v, w):
    """For ε < 2/3, W̃² ≈° W² with 1.3ε."""
    return squares_within(v, w, mpq(13, 10))


EXPANDER = Graph.from_matrix([[3, 1], [1, 3]], "rows")


def ladder(m):
    """A 2-regular digraph on 2m layers of two vertices, each layer leading to the next.

    The first two steps go to both vertices, and the others go straight on.
    """

    def ends(layer, side):
        after = 2 * ((layer + 1) % (2 * m))
        return [(after + i, side) if layer < 2 else (after + side, i) for i in (0, 1)]

    return RotationMap.from_table([ends(layer, side) for layer in range(2 * m) for side in (0, 1)])


def square_and_truth(rotation):
    square = derandomized_square(rotation, EXPANDER).transition_matrix()
    return square, rotation.transition_matrix() ** 2


def loss_is(rotation, ratio):
    """Whether the best ε is exactly ratio·λ(H): it is needed at z = 1, and enough everywhere."""
    pair, epsilon = square_and_truth(rotation), graph_lambda(EXPANDER).as_rational() * ratio
    return best_epsilon(*pair, "directed").exact == epsilon and approximates(*pair, epsilon)


@stated("Thm 5.9")
@claim(listed(range(1, depth(4, 7)), "m"))
def ladders_approach_the_factor_two(m):
    """The ladder on 4m vertices has the best ε = λ(H)·2m/(m + 1), exactly."""
    return loss_is(ladder(m), mpq(2 * m, m + 1))


@stronger("Thm 5.9")
@claim(listed([20], "m"))
def derandomized_square_needs_under_two(m):
    """ε = 1.9λ(H) is enough, even at z = 1 alone, on the ladder with 80 vertices."""
    epsilon = graph_lambda(EXPANDER).as_rational() * mpq(19, 10)
    return approximates(*square_and_truth(ladder(m)), epsilon, "directed")


FIVE = [[(2, 1), (0, 0)], [(2, 0), (1, 0)], [(3, 1), (3, 0)], [(4, 1), (4, 0)], [(1, 1), (0, 1)]]


@stated("Thm 5.9")
@claim(listed([RotationMap.from_table(FIVE)], "one labelled 2-regular digraph on 5 vertices"))
def five_vertices_reach_eight_fifths(rotation):
    """The best ε is λ(H)·8/5, exactly."""
    pair, epsilon = square_and_truth(rotation), graph_lambda(EXPANDER).as_rational() * mpq(8, 5)
    return approximates(*pair, epsilon) and best_epsilon(*pair).exact == epsilon
