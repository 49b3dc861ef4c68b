"""Write the complete tables and the exact volumes, byte for byte.

Given a folder, it writes there and leaves out the tables whose proofs take minutes.
"""

import json
import lzma
import sys
from pathlib import Path
from typing import Any

import polycr as pc
from polycr.foundation.files import atomic_writer, write_text


def write(path: Path, table: dict[str, Any], listed: str) -> None:
    """JSON with one entry of the list `listed` on each line."""
    head = json.dumps({key: value for key, value in table.items() if key != listed})[:-1]
    entries = ",\n".join(map(json.dumps, table[listed]))
    path.parent.mkdir(parents=True, exist_ok=True)
    write_text(path, f'{head}, "{listed}": [\n{entries}\n]}}\n')


def regenerate(folder: Path, everything: bool) -> None:
    if everything:
        write(folder / "facets" / "cwu_7.json", pc.facets("cwu", 7, cache=False).to_json(), "classes")
        for name in ("ru", "cmu"):
            text = json.dumps(pc.facets(name, 8, cache=False).to_json()) + "\n"
            with atomic_writer(folder / "facets" / f"{name}_8.json.xz", binary=True) as file:
                file.write(lzma.compress(text.encode(), preset=9))
    for model in filter(lambda model: model.is_hull, pc.Model):
        for n in range(3, pc.model(model).limits.quick + 1):
            write(
                folder / "facets" / f"{model}_{n}.json", pc.facets(model, n, cache=False).to_json(), "classes"
            )
            write(folder / "vertices" / f"{model}_{n}.json", pc.vertices(model, n).to_json(), "classes")
    sizes = ((model, n) for model in pc.Model for n in range(3, min(7, pc.model(model).limits.volume) + 1))
    volumes = [pc.volume(model, n, cache=False).to_json() for model, n in sizes]
    write(folder / "volumes.json", {"version": 1, "volumes": volumes}, "volumes")


if __name__ == "__main__":
    with pc.show_progress():
        regenerate(Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).parent, not sys.argv[1:])
