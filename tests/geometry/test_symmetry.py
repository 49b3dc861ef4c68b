import itertools

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from polycr.geometry.symmetry.groups import Symmetry

FLIPS = np.array(list(itertools.product((0, 4), repeat=4)))
SIGNED = Symmetry.from_elements(np.vstack([FLIPS + order for order in itertools.permutations(range(4))]))


@given(st.lists(st.integers(-2, 2), min_size=4, max_size=4))
def test_canonical_forms_orbits_and_stabilisers_match_enumeration(vector):
    signs = itertools.product((1, -1), repeat=4)
    orbit = {tuple(s * x for s, x in zip(sign, p)) for sign in signs for p in itertools.permutations(vector)}
    forms, sizes = SIGNED.canonical(np.array([vector]))
    assert (tuple(forms[0]), sizes[0]) == (max(orbit), len(orbit))
    assert sorted(map(tuple, SIGNED.orbit(np.array(vector)))) == sorted(orbit)
    assert SIGNED.stabiliser(np.array(vector)).order * len(orbit) == 384
