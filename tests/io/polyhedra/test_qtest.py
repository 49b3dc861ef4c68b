import io
from fractions import Fraction

import numpy as np
import pytest
from scipy.io import savemat

from polycr.foundation.errors import InputError
from polycr.geometry.polytope.listings import Listing
from polycr.io.polyhedra import qtest

THEORY = "abc,bac,cba,mid\n1,1,1,2\n\n1,0,0,0.5\n1,1,0,0.5\n1,1,0,0.5\n"
LISTED = [(1, 1, 1), (0, 1, 1), (0, 0, 0), (Fraction(1, 2),) * 3]


def points(polytope):
    assert polytope.given_as == "generators"
    return [row[1:] for row in polytope.listing.rows]


@pytest.mark.parametrize(
    "text",
    [
        THEORY,
        THEORY.replace("\n\n", "\n,,,\n"),
        THEORY.replace("\n", "\r\n"),
        THEORY.replace("abc,bac,cba,mid", "123,213,321,0"),
        THEORY.replace("abc,bac,cba,mid", "V1,V2,V3,V4"),
    ],
)
def test_a_theory_has_one_vertex_a_column(read, text):
    theory = read(text)
    assert points(theory) == LISTED
    assert "weights" in theory.notes[1]


def test_a_theory_without_its_blank_line_needs_the_format_named(read):
    text = "V1,V2\n1,1\n1,0\n1,1\n0,0\n"
    assert points(read(text)) == [(1, 1), (1, 0), (1, 1), (0, 0)]
    assert "`qtest`" in read(text).notes[0]
    assert points(read(text, format="qtest")) == [(1, 1, 0), (0, 1, 0)]


@pytest.mark.parametrize("text", ["x,y\n0,0\n\n1,0\n0,1\n", "0,0\n1,0\n\n0,1\n", "0 0\n\n1 0\n0 1\n"])
def test_a_blank_line_among_points_makes_no_qtest_file(read, text):
    assert points(read(text)) == [(0, 0), (1, 0), (0, 1)]


def test_one_line_of_two_numbers_is_a_point(read):
    assert points(read("0 5\n")) == [(0, 5)]


def test_two_columns_that_could_be_a_specification_stay_points(read):
    text = "2 2\n1 0\n0 1\n1 1\n"
    assert len(points(read(text))) == 4
    assert read(text, format="qtest").vertices == ((1, 1),)


def test_a_specification_has_equalities_and_labelled_vertices(read):
    text = '2 2\n\n-1 0 \n1 0 \n\n0\n1\n\nEqualities\n\n1 2\n\n1 1 \n\n1\n\n1\n1 \n\nVertices\n\n0 1 "a b"\n'
    segment = read(text)
    assert set(segment.vertices) == {(0, 1), (1, 0)}
    assert "labels" in segment.notes[0]


def test_six_digits_are_read_as_written_with_a_warning(read):
    theory = read("a,b\n1,1\n\n0.333333,1\n")
    assert points(theory) == [(Fraction(333333, 10**6),), (1,)]
    assert "rounded" in theory.notes[-1]


def test_what_we_write_for_qtest_is_read_back(read):
    facets = Listing("inequalities", 2, [(0, 1, 0), (0, 0, 1), (Fraction(1, 3), -1, -1)], notes=["3 facets"])
    qtest.write(facets, stream := io.StringIO())
    assert set(read(stream.getvalue()).vertices) == {(0, 0), (Fraction(1, 3), 0), (0, Fraction(1, 3))}


@pytest.mark.parametrize(
    ("facets", "vertices", "cause"),
    [
        (Listing("inequalities", 1, [(1, -1)], frozenset([0])), None, "Equations"),
        (Listing("inequalities", 1, [(2**53 + 1, -1)]), None, "would round"),
        (Listing("inequalities", 1, [(1, -3)]), [(1, Fraction(1, 3))], "no fractions"),
    ],
)
def test_what_qtest_would_misread_is_not_written(facets, vertices, cause):
    with pytest.raises(InputError, match=cause):
        qtest.write(facets, io.StringIO(), vertices)


def mat(**variables):
    savemat(stream := io.BytesIO(), variables, do_compression=True)
    return stream.getvalue()


def cells(*entries):
    array = np.empty((1, len(entries)), object)
    array[0, :] = entries
    return array


def session(**theories):
    def vertex(point):
        return {
            "name": "v",
            "w": 1.0,
            "pairs": np.column_stack([[1, 1, 3], [2, 3, 2], np.array(point, float)]),
        }

    saved = [{"name": name, "vertices": cells(*map(vertex, listed))} for name, listed in theories.items()]
    return mat(qtest_version="1.1", handles={"theories": cells(*saved)})


def test_a_session_gives_the_theory_named(read):
    assert points(read(session(linear=LISTED))) == LISTED
    both = session(linear=LISTED, third=[(1 / 3, 0, 1)])
    assert points(read(both, theory="third")) == [(Fraction(1, 3), 0, 1)]
    assert list(read(both, theory="third").listing.labels) == ["rho(1,2)", "rho(1,3)", "rho(3,2)"]
    with pytest.raises(InputError, match="'linear', 'third'. Name one"):
        read(both)


def test_a_mat_file_gives_inequalities_or_points(read):
    system = {"A": [[-1.0, 0], [1, 0]], "B": [[0.0], [0.5]], "A_eq": [[1, 1]], "B_eq": [[1]]}
    assert set(read(mat(**system)).vertices) == {(0, 1), (Fraction(1, 2), Fraction(1, 2))}
    assert read(mat(A=[[1]], B=[[2]], A_eq=[], B_eq=[], vertices=cells())).vertices == ((2,),)
    assert points(read(mat(V=np.eye(2, dtype=np.uint8)))) == [(1, 0), (0, 1)]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (mat(M=[[3, 4]]), "variables are 'M'"),
        (mat(A=[[1], [2]], B=[[1]]), "2 rows"),
        (mat(V=[[np.pi]]), "neither a short decimal"),
        (mat(V=[[np.nan]]), "neither a short decimal"),
        (mat(V="text"), "no matrix"),
        (mat(handles={"data": 1}), "not laid out"),
        (mat(V=np.eye(9))[:-9], "no whole MAT file"),
        (b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM", "version 7.3"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_mat_file_that_states_no_set_is_refused(read, content, cause):
    with pytest.raises(InputError, match=cause):
        read(content)
