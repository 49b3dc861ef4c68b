"""Statements and inequalities from the literature, as a user would type them."""

import itertools

TRIANGLE = "rho(i,j) + rho(j,k) + rho(k,i) <= 2"
WEAK = "rho(i,j) >= 1/2 and rho(j,k) >= 1/2 implies rho(i,k) >= 1/2"
ACYCLIC = "rho(i,j) > 1/2 and rho(j,k) > 1/2 implies rho(i,k) >= 1/2"
MODERATE = "rho(i,j) > 1/2 and rho(j,k) > 1/2 implies rho(i,k) >= min(rho(i,j), rho(j,k))"
STRONG = "rho(i,j) >= 1/2 and rho(j,k) >= 1/2 implies rho(i,k) >= max(rho(i,j), rho(j,k))"


def total(arcs):
    return " + ".join(f"rho({a + 1},{b + 1})" for a, b in arcs)


def fence(k):
    """On 2k items. Its maximum over linear orders is k² - k + 1 (Grötschel, Jünger and Reinelt 1985)."""
    return total(
        [*((i, k + i) for i in range(k)), *((k + i, j) for i, j in itertools.permutations(range(k), 2))]
    )


def moebius_ladder(k):
    """An odd number k of directed 4-cycles on 2k items, each sharing a rung with the next.

    Its 3k arcs have the maximum 3k - (k + 1)/2 over linear orders (the same source).
    """
    rim = [(v, (v + step) % (2 * k)) for v in range(1, 2 * k, 2) for step in (1, -1)]
    return total([*rim, *((v, (v + k) % (2 * k)) for v in range(0, 2 * k, 2))])
