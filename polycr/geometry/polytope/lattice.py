"""The face lattice of a polyhedron, from the generators that lie on each facet."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from polycr.foundation import progress
from polycr.foundation.errors import LimitError
from polycr.geometry.polytope.redundancy import members

if TYPE_CHECKING:
    import networkx

MAX_FACES = 100_000


def face_lattice(facets: Sequence[int], points: int, rays: int, dimension: int) -> "networkx.DiGraph":
    """The Hasse diagram. Each facet is a bit mask over the points, followed by the rays.

    A face's own facets are the maximal ones among its proper intersections with the polyhedron's.
    """
    import networkx

    # A polytope of dimension d has at least as many faces as a simplex.
    _check_size(1 if rays else 2 ** min(dimension + 1, points))
    any_point, whole = (1 << points) - 1, (1 << (points + rays)) - 1
    faces = {whole: frozenset(members(whole))}
    graph = networkx.DiGraph()
    graph.add_node(faces[whole], dimension=dimension)
    level = [whole] if points else []
    while level:
        dimension -= 1
        below = []
        for face in level:
            progress.report(f"Listing the faces of dimension {dimension}")
            for part in _maximal({face & f for f in facets if face & f & any_point} - {face}) or [0]:
                if part not in faces:
                    _check_size(len(faces) + 1)
                    faces[part] = frozenset(members(part))
                    graph.add_node(faces[part], dimension=dimension if part else -1)
                    below.append(part)
                graph.add_edge(faces[part], faces[face])
        level = [face for face in below if face]
    return graph


def _maximal(masks: set[int]) -> list[int]:
    found: list[int] = []
    for mask in sorted(masks, key=int.bit_count, reverse=True):
        if all(mask & larger != mask for larger in found):
            found.append(mask)
    return found


def _check_size(faces: int) -> None:
    if faces > MAX_FACES:
        raise LimitError(f"The face lattice has more than {MAX_FACES:,} faces. Take a smaller polyhedron.")
