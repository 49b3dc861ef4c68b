import io
import re
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st
from outside_programs import normaliz_output, normaliz_rows, polyhedra_rows, run, scaled

from polycr.foundation.errors import InputError
from polycr.geometry.polytope.polyhedra import Polytope
from polycr.io.polyhedra.files import WRITERS, read_polytope, write_polytope


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("polyhedra") / "input"

    def from_text(text, **options):
        path.write_bytes(text if isinstance(text, bytes) else text.encode())
        return read_polytope(path, **options)

    return from_text


def written(polytope, format, to):
    stream = io.StringIO()
    write_polytope(polytope, stream, format=format, to=to)
    return stream.getvalue()


def sizes(polytope):
    answer = polytope.to_json()
    return tuple(
        answer[key] for key in ("dimension", "facet_count", "vertex_count", "ray_count", "line_count")
    )


def identity(polytope):
    """The facets and equations computed from the generators, which depend on the set alone."""
    again = Polytope.from_points(
        polytope.vertices, rays=polytope.rays, lines=polytope.lines, dimension=polytope.ambient_dimension
    )
    return again.facets, again.equations


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("ccp5.ext", (10, 56, 16, 0, 0)),
        ("ccp6.ext", (15, 368, 32, 0, 0)),
        ("reg24-5.ine", (4, 24, 24, 0, 0)),
        ("samplev1.ext", (1, 1, 1, 1, 0)),
        ("sampleh1.ine", (3, 3, 3, 0, 1)),
        ("nonfull.ine", (2, 3, 2, 1, 0)),
        ("dodeca.ine", (3, 12, 20, 0, 0)),
        ("mp5.ine", (10, 40, 32, 0, 0)),
        ("perm4.ine", (3, 14, 24, 0, 0)),
        ("example.poi", (3, 4, 3, 1, 0)),
        ("example.ieq", (3, 4, 3, 1, 0)),
    ],
)
def test_public_files_give_their_known_answers(shared_data, name, expected):
    assert sizes(read_polytope(shared_data / "polyhedra" / name)) == expected


def test_the_two_files_of_the_linear_ordering_polytope_convert_into_each_other(shared_data):
    points, rows = (read_polytope(shared_data / "polyhedra" / name) for name in ("lo6.in", "lo6hyper.in"))
    assert sizes(points) == sizes(rows) == (15, 910, 720, 0, 0)
    assert set(points.facets) == set(rows.facets)
    assert set(points.vertices) == set(rows.vertices)


TRIANGLE = {(0, 0), (2, 0), (0, Fraction(1, 2))}
SPELLINGS = [
    "* at the beginning\nthe beginning of the end\nbeginning\nbegin\n3 3 integer\n0 1 0\n0 0 1\n2 -1 -4\nend",
    "*lrs\nV-representation\nbegin\n***** 3 rational\n 1 0 0 \n*note\n 1 2 0\n 1 0 1/2\nend\n*Totals: 3",
    "begin 3 3 real 0 1. 0\n0 0 1e0 .5\n-0.25 -1\nend\nmaximize\n0 1 1\n* 1 redundant row(s) found:\n 4\n",
    "project triangle\nnonnegative\nbegin\n1 3 rational\n2 -1 -4\nend\n",
    "V-representation\r\nbegin\r\n3 3 integer\r\n1 0 0\r\n1 2 0\r\n2 0 1\r\nend\r\n".encode("utf-16"),
    b"* caf\xe9\nV-representation\nbegin\n3 3 rational\n1 0 0\n1 2 0\n1 0 1/2\nend\n",
    "DIM=2\nCOMMENT\nA NOTE on this\nCONV_SECTION\n( 1) 0 0\n(2) 2 0\n0 1/ 2\nEND\n",
    "DIM = 2\nVALID\n0 0\nINEQUALITIES_SECTION\n( 1) x1 => 0\n- x2 =< 0\n+1/2x1+2 x2<=1\nEND\n",
    "amb_space 3\npolytope 3\n0 0 2 0 0 1/2\nVolume\n",
    "/* a\ncomment */ amb_space auto\nvertices [[0,0,1];[2 0 1] [0,1,2]]",
    "amb_space 2\nvertices transpose 3\n0 2 0\n0 0 1\n1 1 2",
    "amb_space 2\ninhom_inequalities 1\n-1 -4 2\nsigns 1 1",
    "amb_space 2\ninhom_inequalities 1 sparse 1:-1 2:-4 3:2;\ninequalities unit_matrix",
    "amb_space 2\nconstraints 1\n1 4 <= 2\nnonnegative",
    "amb_space 2\nconstraints 3 symbolic\nx[1] >= 0; x[2]>=0;\n4x[2] <= 2 - x[1];",
    "amb_space 3\nhom_constraints 1\n1 4 <= 2\nnonnegative\ngrading unit_vector 3",
    "amb_space 3\ncone 3\n1 0 0\n1 2 0\n2 0 1\ndehomogenization\n1 0 0",
    "3\n2\n0 0\n2 0\n0 0.5\npolytope\n",
    "0,0\n2,0\n0,1/2\n",
    "\ufeffx;y\n\n0;0\n2;0\n;\n0;0,5\n",
    "0\t0\n2\t0\n0\t0.5\n",
    "# points\n0  0\n2  0\n0  .5\n",
    "x, y, Bound\n-1, 0, 0\n0, -1, 0\n1, 4, 2\n",
    "1,0,>=,0\n0,1,≥,0\n1,4,<=,2\n",
    "Vertex,0,0\npoint,2,0\npoint,0,0.5\n",
]


@pytest.mark.parametrize("text", SPELLINGS)
def test_every_spelling_of_one_triangle_is_read_alike(read, text):
    triangle = read(text)
    assert (set(triangle.vertices), triangle.is_bounded) == (TRIANGLE, True)


@pytest.mark.parametrize("text", [text for text in SPELLINGS if "amb_space" in str(text)])
def test_normaliz_finds_the_same_three_corners_and_area(absent, tmp_path, text):
    (tmp_path / "t.in").write_text(text + "\nSupportHyperplanes\nVolume\n")
    output = normaliz_output(absent, tmp_path / "t.in")
    assert re.search(r"^3 (extreme rays|vertices of polyhedron)$", output, re.M)
    assert "volume (Euclidean) = 0.5\n" in output


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("H-representation\nbegin\n0 4 rational\nend\n", (3, 0, 1, 0, 3)),
        ("V-representation\nbegin\n0 4 rational\nend\n", (-1, 0, 0, 0, 0)),
        ("V-representation\nbegin\n***** 4 rational\nend\n", (-1, 0, 0, 0, 0)),
        ("amb_space 2\ninhom_inequalities 0\n", (2, 0, 1, 0, 2)),
        ("amb_space 2\ninequalities 0\n", (2, 0, 1, 0, 2)),
        ("amb_space 3\npolytope 0\n", (-1, 0, 0, 0, 0)),
        ("DIM = 2\nINEQUALITIES_SECTION\nEND\n", (2, 0, 1, 0, 2)),
        ("DIM = 2\nCONV_SECTION\nEND\n", (-1, 0, 0, 0, 0)),
        ("x,y\n", (-1, 0, 0, 0, 0)),
        ("x,y,bound\n", (2, 0, 1, 0, 2)),
    ],
)
def test_no_rows_are_the_whole_space_or_the_empty_set(read, text, expected):
    assert sizes(read(text)) == expected


@pytest.mark.parametrize(
    "text",
    [
        "V-representation\nbegin\n2 3 integer\n0 1 3\n0 2 1\nend",
        "DIM = 2\nCONE_SECTION\n1 3\n2 1\nEND",
        "amb_space 2\ncone 2\n1 3\n2 1",
        "amb_space 2\ninequalities 2\n-1 2\n3 -1",
        "kind,x,y\nray,1,3\nray,2,1",
    ],
)
def test_a_cone_starts_at_the_origin(read, text):
    cone = read(text)
    assert (cone.vertices, set(cone.rays)) == (((0, 0),), {(1, 3), (2, 1)})


def test_a_normaliz_cone_with_all_rays_at_height_one_is_a_polytope(read):
    for text in "amb_space 2\ncone 2\n0 1\n6 2", "amb_space 2\ninequalities 2\n1 0\n-1 3":
        segment = read(text)
        assert set(segment.vertices) == {(0,), (3,)}
        assert "section at x2 = 1" in segment.notes[0]


def test_normaliz_equations_alone_imply_nonnegative_coordinates(read):
    assert set(read("amb_space 2\ninhom_equations 1\n1 1 -1").vertices) == {(0, 1), (1, 0)}
    assert set(read("amb_space 2\nnonnegative\ntotal_degree").vertices) == {(0, 1), (1, 0)}


@pytest.mark.parametrize(
    ("text", "keyword"),
    [
        (SPELLINGS[2], "maximize"),
        (SPELLINGS[8], "Volume"),
        ("name\nfrobnicate 2\nbegin\n0 2 integer\nend", "frobnicate"),
        ("DIM = 1\nLOWER_BOUNDS\n0\nCONV_SECTION\n1\nEND", "LOWER_BOUNDS"),
    ],
)
def test_a_keyword_without_effect_is_named(read, text, keyword):
    assert keyword in read(text).notes[0]


SEGMENT = "begin\n2 2 rational\n0 1\n1 -1\nend\n"


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        (SEGMENT + "project 1 1", 6, "'project' is not supported"),
        (SEGMENT + "\nfrobnicate", 7, "'frobnicate' is not supported"),
        (SEGMENT + "2 1", 6, "'2' is not supported"),
        ("hull\n" + SEGMENT, 1, "'hull' is not supported"),
        ("V-represntation\n" + SEGMENT, 1, "'V-represntation' is not supported"),
        ("linearty 1 1\n" + SEGMENT, 1, "'linearty' is not supported"),
        ("linearity 1 3\n" + SEGMENT, 1, "row 3 of 2"),
        ("linearity 2 1\n" + SEGMENT, 1, "promises 2 rows"),
        ("H-representation\nV-representation\n" + SEGMENT, 2, "contradicts"),
        ("V-representation\nlinearity 1 2\n" + SEGMENT, 6, "on a point"),
        ("V-representation\nbegin\n1 2 integer\n-1 0\nend", 4, "starts with -1"),
        ("H-representation\n1 2", 2, "no line `begin`"),
        (SEGMENT[:-4], 4, "no line `end`"),
        ("begin\n3 3 integer\n0 1 0\n0 1\n1 1 1\nend", 4, "has 2 numbers"),
        ("begin\n3 3 integer\n0 1 0\n0 1 1 1\n1 1 1\nend", 4, "has 4 numbers"),
        ("begin\n2 3 integer\n0 1 0\n0 1\nend", 4, "has 2 numbers"),
        ("begin\n999999999999 2 integer\n0 1\nend", 2, "1 follow"),
        ("begin\n1 999999999 integer\nend", 2, "limit"),
        ("begin\n1 2 complex\n0 1\nend", 2, "'complex'"),
        ("begin\n1 2 real\n1e999999999 1\nend", 3, "exponent"),
        ("begin\n1 2 rational\n1/0 1\nend", 3, "zero"),
        ("DIM = 2\nCONV_SECTION\n1 2 3\nEND", 3, "3 numbers"),
        ("DIM = 2\nCONV_SECTION\n1 2", 3, "no line END"),
        ("DIM = 2\nCOMMENT\nRAY_SECTION\nEND", 3, "'RAY_SECTION' is not supported"),
        ("DIM = 2\nINEQUALITIES_SECTION\nx3 <= 1\nEND", 3, "no variable x3"),
        ("DIM = 2\nINEQUALITIES_SECTION\nx1 < 1\nEND", 3, "'<' is not supported"),
        ("DIM = 2\nINEQUALITIES_SECTION\n0 <= x1 <= 1\nEND", 3, "exactly one relation"),
        ("DIM = 1\nCONV_SECTION\n1\nINEQUALITIES_SECTION\nEND", 4, "both"),
        ("amb_space 2\ncongruences 1\n1 1 2", 2, "'congruences' is not supported"),
        ("amb_space 2\ncone 1\n1 1\nIntegerHull", 4, "'IntegerHull' is not supported"),
        ("amb_space 2\ncone 1\n1 1\nequations 1\n1 1", 4, "`equations` beside generators"),
        ("amb_space 2\ncone 1\n1 1\n2 2", 4, "count of rows"),
        ("amb_space 2\ncone 999999999999\n1 1", 3, "file ends"),
        ("amb_space 2\n/* open\ncone 0", 2, "never ends"),
        ("amb_space 1\nvertices 1\n1 0", 2, "denominator"),
        ("amb_space 1\nconstraints 1\n1 < 2", 3, "'<' is not supported"),
        ("amb_space 2\ncone 1\n1 -1\ngrading 0 1", 4, "negative"),
        ("1\n2\n1 1\nlattice_ideal", 4, "'lattice_ideal' is not supported"),
        ("", 1, "no rows"),
        ("x,y\n1,2\n3\n", 3, "1 cells"),
        ("1,two\n1,2\n", 1, "'two'"),
        ("NaN,NaN\n1,2\n", 1, "'NaN'"),
        (",x,y\n0,1,2\n", 1, "no name"),
        ("1,<,2\n", 1, "'<' is not supported"),
        ("kind,x\nplane,1\n", 2, "'plane'"),
    ],
)
def test_a_malformed_file_gets_its_line_and_cause(read, text, line, cause):
    with pytest.raises(InputError, match=f"line {line}: .*{re.escape(cause)}"):
        read(text)


@st.composite
def polyhedra(draw):
    d = draw(st.integers(1, 3))
    number = st.integers(-2, 2) | st.fractions(-3, 3, max_denominator=8) | st.just(10**25 + 1)

    def rows(most, least=0):
        return draw(st.lists(st.tuples(*[number] * d), min_size=least, max_size=most))

    if draw(st.booleans()):
        return Polytope.from_points(rows(5, 1), rays=rows(2), lines=rows(1))
    A, equal = rows(6), rows(1)
    b, b_eq = ([draw(number) for _ in matrix] for matrix in (A, equal))
    return Polytope.from_inequalities(A, b, A_eq=equal, b_eq=b_eq, dimension=d)


@pytest.mark.parametrize("format", WRITERS)
@given(polytope=polyhedra())
def test_writing_and_reading_give_the_same_set(read, format, polytope):
    for side in "inequalities", "generators":
        assert identity(read(written(polytope, format, side))) == identity(polytope)


@given(st.sampled_from([text for text in SPELLINGS if isinstance(text, str)]), st.data())
def test_a_damaged_file_is_read_or_refused_with_a_line(read, text, data):
    start = data.draw(st.integers(0, len(text)))
    damaged = text[:start] + data.draw(st.text("019-/.*[];:, \nxe", max_size=3)) + text[start + 2 :]
    try:
        polytope = read(damaged)
    except InputError as error:
        assert re.search(r"line \d+: ", str(error))
    else:
        assert all(vertex in polytope for vertex in polytope.vertices)


def test_porta_gets_a_valid_point(read):
    away = Polytope.from_points([(5, 5), (6, 5)], rays=[(1, 2)])
    assert re.search(r"VALID\n(.*)", written(away, "porta", "inequalities"))[1].split() in away


WEDGE = [(1, 0, 0, 2), (1, Fraction(1, 3), -2, 2), (1, 3, Fraction(-5, 2), 2), (0, 1, 1, 0)]


def wedge():
    """Flat and unbounded, with fractions."""
    return Polytope.from_points([row[1:] for row in WEDGE[:3]], rays=[WEDGE[3][1:]])


@pytest.mark.parametrize("program", [["lrs"], ["cddexec_gmp", "--rep"]])
def test_lrs_and_cddlib_read_what_we_write_and_we_read_their_answers(absent, read, program):
    output = run(absent, *program, input=written(wedge(), "cdd", "inequalities"))
    assert polyhedra_rows(output) == set(map(scaled, WEDGE))
    assert identity(read(output)) == identity(wedge())
    assert identity(read(run(absent, *program, input=written(wedge(), "cdd", "generators")))) == identity(
        wedge()
    )


@pytest.mark.parametrize("side", ["inequalities", "generators"])
def test_normaliz_reads_what_we_write(absent, tmp_path, side):
    write_polytope(wedge(), tmp_path / "wedge.in", to=side)
    output = normaliz_output(absent, tmp_path / "wedge.in")
    assert normaliz_rows(output, "vertices of polyhedron") == set(map(scaled, WEDGE[:3]))
    assert normaliz_rows(output, "extreme rays of recession cone") == {WEDGE[3]}


@pytest.mark.parametrize("side", ["inequalities", "generators"])
def test_normaliz_sees_our_lines_and_our_empty_set(absent, tmp_path, side):
    write_polytope(Polytope.from_inequalities([], [], dimension=2), tmp_path / "plane.in", to=side)
    assert "2 basis elements of maximal subspace" in normaliz_output(absent, tmp_path / "plane.in")
    write_polytope(Polytope.from_points([], dimension=2), tmp_path / "empty.in", to=side)
    assert "0 vertices of polyhedron" in normaliz_output(absent, tmp_path / "empty.in")


def test_a_suffix_sets_the_format_and_the_side(tmp_path):
    write_polytope(wedge(), tmp_path / "a.poi")
    assert "CONV_SECTION" in (tmp_path / "a.poi").read_text()
    with pytest.raises(InputError, match="stands for generators"):
        write_polytope(wedge(), tmp_path / "a.ext", to="inequalities")


def test_symmetries_are_read_from_a_file(read, tmp_path):
    maps = tmp_path / "maps.txt"
    maps.write_text("# the square\n2 1\n\n1 - x1, x2  # a mirror\n")
    assert len(read("0,0\n0,1\n1,0\n1,1", symmetries=maps).facets) == 4
    with pytest.raises(InputError, match="'1 - x1, x2' does not send"):
        read("0,0\n0,1\n1,0", symmetries=maps)
    maps.write_text("2 1\nx1, y\n")
    with pytest.raises(InputError, match="maps.txt, line 2"):
        read("0,0", symmetries=maps)
