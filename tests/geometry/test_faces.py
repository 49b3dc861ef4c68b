import itertools
import random

import numpy as np
import pytest

from polycr.foundation.deadline import Deadline, OutOfTime
from polycr.geometry.conversion import cddlib
from polycr.geometry.conversion.double_description import extreme_rays
from polycr.geometry.numbers.linear import rank
from polycr.geometry.symmetry import faces
from polycr.geometry.symmetry.by_classes import ClassSearch
from polycr.geometry.symmetry.detection import find_symmetries


def degenerate_rows(seed):
    """Small points, closed under a swap or two, so that many facets meet in faces that are no ridges."""
    chance = random.Random(seed)
    width, values = chance.randint(4, 6), chance.choice([(0, 1), (0, 1), (0, 1, 2)])
    points = set(chance.sample(list(itertools.product(values, repeat=width)), chance.randint(7, 12)))
    for k in (0, 2)[: seed % 3]:
        points |= {(*p[:k], p[k + 1], p[k], *p[k + 2 :]) for p in points}
    return [(1, *point) for point in sorted(points)]


@pytest.mark.parametrize(
    "seed", [pytest.param(k, marks=[] if k in (*range(8), 17, 21) else pytest.mark.slow) for k in range(150)]
)
def test_each_closed_face_is_cut_out_by_the_facets_known_at_that_moment(seed, monkeypatch):
    rows = degenerate_rows(seed)
    table, width, chance = np.array(rows), len(rows[0]), random.Random(seed)
    if rank(rows) < width:
        rows = [*rows, *((1, *(3 * (j == k) for j in range(1, width))) for k in range(width))]
        table = np.array(rows := sorted(set(rows)))
    truth = table @ np.array(cddlib.dual_cone(rows, width=width)[0]).T == 0
    search = ClassSearch(rows, find_symmetries(rows, [0] * len(rows), Deadline()), 1).search
    descent, close = faces.Descent(search), faces.Descent._close

    def stalling(generators, *limits):
        if rank(generators.tolist()) > 3 and (seed % 2 or chance.random() < 0.7):
            raise OutOfTime
        return extreme_rays(generators, *limits)

    def checked(self, path, undone):
        close(self, path, undone)
        known = np.vstack([search.cone.orbit(orbit.normal) for orbit in search.classes.values()])
        members = path[-1].members
        cuts = {frozenset(np.flatnonzero(on & members)) for on in truth.T if not on[members].all()}
        facets = {cut for cut in cuts if not any(cut < other for other in cuts)}
        assert facets <= {frozenset(np.flatnonzero(on & members)) for on in known @ table.T == 0}

    monkeypatch.setattr(faces, "extreme_rays", stalling)
    monkeypatch.setattr(faces.Descent, "_close", checked)
    search.add([search.cone.some_facet()])
    while search.pending:
        assert descent.run(Deadline(), lambda: None)
    assert search.facet_count == truth.shape[1]
