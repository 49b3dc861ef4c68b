"""The lines `project`, `eliminate`, `maximize` and `minimize` of cdd and lrs files."""

import re
import shutil
import subprocess
from fractions import Fraction

import pytest

import polycr as pc

SIMPLEX = "t\nH-representation\nbegin\n4 4 rational\n0 1 0 0\n0 0 1 0\n0 0 0 1\n6 -6 -3 -2\nend\n"
CORNERS = "t\nV-representation\nbegin\n4 4 rational\n1 0 0 0\n1 1 0 0\n1 0 2 0\n1 0 0 3\nend\n"


@pytest.fixture
def file(tmp_path):
    def write(text):
        (tmp_path / "a.ine").write_text(text)
        return tmp_path / "a.ine"

    return write


@pytest.fixture
def program(absent):
    def run(name, *words, **options):
        if not shutil.which(name) and not shutil.which(name := f"/usr/lib/cdd-tools/{name}"):
            absent(f"{name} is not installed")
        return subprocess.run([name, *words], capture_output=True, text=True, timeout=60, **options).stdout

    return run


@pytest.mark.parametrize("matrix", [SIMPLEX, CORNERS])
@pytest.mark.parametrize(
    "line", ["project 2 1 3", "project\n2\n3 1", "eliminate 1 2", "project 2 1 3 (a side)"]
)
def test_a_file_that_asks_for_a_projection_is_that_projection(cli, file, matrix, line):
    found = cli("hull", file(matrix + line), "--json", "--volume").json
    assert sorted(found["vertices"]) == [[0, 0], [0, 3], [1, 0]] and found["volume"] == "3/2"
    assert "Projected on x1, x3 of 3" in found["notes"][-1]


def test_a_projection_is_the_one_that_cddlib_computes(file, program):
    printed = program("projection_gmp", input=f"{file(SIMPLEX)}\n1\n2\n")
    theirs = pc.read_polytope(file(printed[printed.rindex("H-representation") :]))
    assert pc.read_polytope(file(SIMPLEX + "eliminate 1 2")).equals(theirs)


@pytest.mark.parametrize("line", ["maximize 5 1 1 -1", "minimize\n-1/2 1 -1 -2/7", "maximize 0 -1 -1\n-1"])
def test_an_objective_means_what_it_means_to_lrs_and_cddlib(cli, file, program, line):
    path = file(f"{SIMPLEX}{line}\nlponly\n")
    found = cli("hull", path, "--json").json
    program("scdd_gmp", path)
    (report,) = path.parent.glob("*.lps")
    assert "vertices" not in found
    assert Fraction(found["optimum"]["value"]) == Fraction(
        re.search(r"optimal_value :\s*(\S+)", report.read_text())[1]
    )
    point = re.search(r"(?m)^ 1 (.*)\n+\*Obj", program("lrs", path))[1].split()
    assert list(map(str, found["optimum"]["point"])) == point


def test_the_optimum_stands_beside_the_conversion_and_precedes_the_projection(cli, file):
    path = file(SIMPLEX + "maximize 1 0 1 0\nproject 1 1")
    found = cli("hull", path, "--json").json
    assert (found["vertex_count"], found["optimum"]["value"], found["optimum"]["point"]) == (2, 3, [0, 2, 0])
    assert found["optimum"]["multipliers"] == [2, 0, "2/3", "1/3"]
    assert "The maximum of 1 + x2 is 3" in cli("hull", path, "--to", "generators").err
    assert "add up" in cli("hull", path, "--lp-only").out
    assert "optimum alone" in cli("hull", path, "--lp-only", "--volume").err
    assert "no objective" in cli("hull", file(SIMPLEX), "--lp-only").err


def test_generators_are_optimised_as_generators_and_the_last_objective_holds(file):
    polytope = pc.read_polytope(file(CORNERS + "minimize 0 1 1 1\nmaximize 0 1 1 1\n# minimize 0 0 0 0"))
    assert polytope.optimum.value == 3 and "minimize on line 10" in " ".join(polytope.notes)


@pytest.mark.parametrize(("rows", "status"), [("0 1\n1 1", "unbounded"), ("0 1\n-1 -1", "infeasible")])
def test_a_program_without_an_optimum_says_why(cli, file, rows, status):
    done = cli("hull", file(f"begin\n2 2 integer\n{rows}\nend\nmaximize 0 1"), "--json")
    assert (done.status, done.json["optimum"]["status"], done.json["optimum"]["value"]) == (0, status, None)
