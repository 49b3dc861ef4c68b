"""Claims about three items under a ranking of difficulty: regions, facets and identification."""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction

from polycr.choices.inequalities import Inequality
from polycr.choices.vectors import HALF, pairs
from polycr.claims.claim import Evidence, claim, shown
from polycr.difficulty.common import common_ranking_hull, difficulty_regions
from polycr.difficulty.cycles import check_cycles
from polycr.difficulty.hardest import hardest_pair, hardest_pair_hulls
from polycr.difficulty.rankings import all_rankings
from polycr.geometry.numbers.linear import dot
from polycr.geometry.numbers.rationals import Rational
from polycr.geometry.polytope.polyhedra import Polytope

# For an order and its reverse: the pairs (stronger, weaker) of entries of ρ, and the share of the cube.
_REGIONS = {"abc": ([(1, 0)], HALF), "acb": ([], Fraction(1)), "cab": ([(2, 0), (2, 1)], Fraction(1, 3))}


@claim(
    "Let c(a,b) > c(a,c) > c(b,c). The order a ≻ b ≻ c needs (a,c) stronger than (a,b), "
    "which is half its cube; "
    "a ≻ c ≻ b needs nothing; c ≻ a ≻ b needs (b,c) strongest, a third of its cube. Reversed orders agree.",
    scope="exhaustive for n = 3, over all orders and all rankings of the strengths, ties included",
)
def three_item_regions(
    regions: Mapping[str, tuple[Sequence[tuple[int, int]], Fraction]] = _REGIONS,
) -> Evidence:
    spanning = difficulty_regions([1, 2, 3])
    for forward, (stronger, share) in regions.items():
        for order in (forward, forward[::-1]):
            signs = [1 if order.index("abc"[i]) < order.index("abc"[j]) else -1 for i, j in pairs(3)]
            cases, agreeing = list(all_rankings(3, ties=True)), 0
            for sigma in cases:
                rho = [HALF + sign * Fraction(4 - rank, 8) for sign, rank in zip(signs, sigma)]
                agreeing += check_cycles(rho, [1, 2, 3]).passes == all(
                    sigma[e] < sigma[f] for e, f in stronger
                )
            filled = 8 * Polytope.from_points(spanning[tuple(order)]).volume()
            yield (
                agreeing == len(cases) and filled == share,
                f"{' ≻ '.join(order)}: as stated for {agreeing} of {len(cases)} rankings; "
                f"fills {filled} of its cube",
            )


def _doubled(pair: int, weight: int = 2) -> tuple[Inequality, Inequality]:
    """The upper and the lower limit on ρ(a,b) + ρ(b,c) + ρ(c,a), with one pair weighted."""
    ab, ac, bc = (weight if k == pair else 1 for k in range(3))
    return Inequality((ab, -ac, bc), 3 - ac), Inequality((-ab, ac, -bc), ac - 1)


@claim(
    "With a common ranking in which (a,b) is the hardest pair, the facets of collective wu "
    "are the bounds and "
    "1 ≤ 2ρ(a,b) + ρ(b,c) + ρ(c,a) ≤ 3. The hull depends only on which pair is the hardest.",
    scope="exhaustive for n = 3, over the six rankings without ties",
)
def common_ranking_facets(weight: int = 2) -> Evidence:
    for ranking in all_rankings(3, ties=False):
        found = {facet for facet in common_ranking_hull(ranking).facets if facet.family != "bound"}
        yield (
            found == set(_doubled(ranking.index(1), weight)),
            f"{shown(ranking)}: {', '.join(sorted(map(str, found)))}",
        )


def _face_points(planes: Sequence[Inequality]) -> Iterator[tuple[Rational, ...]]:
    """A point in every relatively open cell into which some planes cut the unit cube."""
    cells = [
        [(f.coefficients, f.bound) for f in common_ranking_hull([1, 2, 3]).facets if f.family == "bound"]
    ]
    for plane in planes:
        halves = (plane.coefficients, plane.bound), (tuple(-c for c in plane.coefficients), -plane.bound)
        split = ([*cell, half] for cell in cells for half in halves)
        cells = [cell for cell in split if Polytope.from_inequalities(*zip(*cell)).dimension == 3]
    for cell in cells:
        solid = Polytope.from_inequalities(*zip(*cell))
        for face in filter(None, solid.face_lattice()):
            yield tuple(Fraction(sum(solid.vertices[k][e] for k in face), len(face)) for e in range(3))


@claim(
    "The identification lemma, for closed hulls. (a,b) is the only pair that can be the hardest exactly when "
    "system (A) or (B) holds with its second and third inequalities strict.",
    scope="exhaustive for n = 3: one point in each cell, face, edge and corner that the inequalities cut out",
    printed=(
        "The identification lemma, for closed hulls, with all three inequalities of (A) and (B) weak.",
        {"strict": False},
    ),
)
def identification(strict: bool = True) -> Evidence:
    systems = list(zip(*map(_doubled, range(3))))
    planes = {facet for hull in hardest_pair_hulls() for facet in hull.facets}.union(*systems)
    points = sorted(set(_face_points(sorted((p for p in planes if p.family != "bound"), key=str))))

    def satisfies(rho: Sequence[Rational], strictly: bool) -> bool:
        excesses = [[dot(each.coefficients, rho) - each.bound for each in system] for system in systems]
        return any(own <= 0 and (min(rest) > 0 if strictly else min(rest) >= 0) for own, *rest in excesses)

    candidates = {rho: hardest_pair(rho).candidates for rho in points}
    wrong = [rho for rho in points if satisfies(rho, strict) != (candidates[rho] == (("a", "b"),))]
    yield not wrong, f"the systems are right at {len(points) - len(wrong)} of {len(points)} points"
    if tight := [rho for rho in points if satisfies(rho, False) and not satisfies(rho, True)]:
        rho = min(tight, key=lambda point: (len(candidates[point]), max(p.denominator for p in point)))
        fitting = " and ".join(f"({a},{b})" for a, b in candidates[rho])
        yield f"ρ = {shown(rho)} satisfies the weak inequalities, yet {fitting} can each be the hardest"
