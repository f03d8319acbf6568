"""Section 5: expanders and the derandomized square."""

from gmpy2 import mpq

from exactwalk import Matrix, approximates, best_epsilon
from exactwalk.graphs import derandomized_square, graph_lambda, lambda_at_most
from exactwalk.linalg import block
from exactwalk.search import assume, at_most, claim, labellings, regular_digraphs
from proofs.families import labelled_with_expander
from proofs.harness import depth, stated, stronger, tightness
from proofs.notation import WIDTH, agree, all_of, lambda_above


@stated("Lem 5.2")
@claim(regular_digraphs(depth(4, 5), 3, connected=True, limit=depth(50, 1000)))
def expansion_is_closeness_to_complete(g):
    """At λ(G) and just below it, the norm on 1^⊥ and the circle decision against J agree."""
    w = g.transition_matrix()
    low, high = graph_lambda(g).interval(WIDTH)
    return all_of(
        agree(norm=lambda_at_most(g, x), circle=approximates(w, Matrix.uniform(len(g)), x))
        for x in (high, low * (1 - WIDTH))
    )


@stronger("Lem 5.2")
@claim(regular_digraphs(3, 3, connected=True))
def complete_is_as_close_to_the_expander(g):
    """J ≈° W with λ(G) as well."""
    return approximates(Matrix.uniform(len(g)), g.transition_matrix(), lambda_above(g))


def lower_left(matrix):
    zero = matrix * 0
    return block([[zero, zero], [matrix, zero]])


def neighbours(rotation, v):
    """T⁽ᵛ⁾: a row for each edge into v and then for each edge out of it, marking its other end."""
    edges = [(u, i) for u in range(rotation.order) for i in range(rotation.degree)]
    tails = {rotation(u, i): u for u, i in edges}
    labels = range(rotation.degree)
    ends = [tails[v, j] for j in labels] + [rotation(v, j)[0] for j in labels]
    return Matrix([[int(u == end) for u in range(rotation.order)] for end in ends])


@stated("Lem 5.7")
@claim(labelled_with_expander(100))
def squares_are_sums_of_bipartite_graphs(rotation, h):
    """W² and the matrix of G ⓢ H are the averages of TᵀMT and TᵀM̃T over the vertices."""
    w, d = rotation.transition_matrix(), rotation.degree
    sides = [neighbours(rotation, v) for v in range(rotation.order)]

    def average(middle):
        return sum((t.T @ lower_left(middle) @ t for t in sides), w * 0) / d

    square = derandomized_square(rotation, h).transition_matrix()
    return average(Matrix.uniform(d)) == w @ w and average(h.transition_matrix()) == square


@stronger("Lem 5.7")
@claim(labellings(3, 2), regular_digraphs([2], 1))
def labelling_does_not_matter(rotation, h):
    """G ⓢ H depends on the graph G alone."""
    relabelled = derandomized_square(rotation.graph(), h)
    return derandomized_square(rotation, h).transition_matrix() == relabelled.transition_matrix()


def bipartite_bound(h, factor):
    """The inequality with this factor before the modulus is Definition 3.6 for W = factor·M."""
    j = Matrix.uniform(len(h))
    reference = lower_left(j) * factor
    assume(graph_lambda(h) > 0)
    return approximates(
        reference + lower_left(h.transition_matrix() - j), reference, lambda_above(h)
    )


@stated("Lem 5.8")
@claim(regular_digraphs(4, 3, limit=depth(30, 1000)))
def bipartite_expanders_gain_a_factor_two(h):
    """The bound with the factor 2 before the modulus, at ε = λ(H)."""
    return bipartite_bound(h, 2)


@stronger("Lem 5.8")
@claim(regular_digraphs(3, 3))
def bipartite_expanders_gain_more(h):
    """The same with the factor 2.01."""
    return bipartite_bound(h, mpq(201, 100))


def square_and_truth(rotation, h):
    assume(graph_lambda(h) > 0)
    return derandomized_square(rotation, h).transition_matrix(), rotation.transition_matrix() ** 2


@tightness("Thm 5.9")
@claim(labelled_with_expander(25))
def derandomized_square_is_close(rotation, h):
    """The best ε of G ⓢ H against W² is at most 2λ(H)."""
    best = best_epsilon(*square_and_truth(rotation, h), width=WIDTH)
    return at_most(best, 2 * graph_lambda(h).interval(WIDTH)[0])


@stronger("Thm 5.9")
@claim(labelled_with_expander(100))
def derandomized_square_is_twice_as_close(rotation, h):
    """It is at most λ(H)."""
    return approximates(*square_and_truth(rotation, h), lambda_above(h))
