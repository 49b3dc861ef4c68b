import pytest

from polycr.io.polyhedra.files import read_polytope


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("polyhedra") / "input"

    def from_text(text, **options):
        path.write_bytes(text if isinstance(text, bytes) else text.encode())
        return read_polytope(path, **options)

    return from_text
