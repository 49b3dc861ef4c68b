"""Saving a facet search in the cache, so that a later run resumes it.

The payload is `{"version": 1, "classes": [[normal, level, processed], …]}`, with normals as in
`hull_cones`. A class is marked processed only in a state that also holds all its neighbours.
"""

import time

from polycr.foundation import cache
from polycr.geometry.symmetry.adjacency import Search

VERSION = 1
_PAUSE_SECONDS = 1.0


class Checkpoint:
    """The stored state of one search. With `enabled` off it reads and writes nothing."""

    def __init__(self, name: str, search: Search, enabled: bool) -> None:
        self.name, self.search, self.enabled = name, search, enabled
        self.failed = False
        self._due = time.monotonic() + _PAUSE_SECONDS

    def restore(self) -> bool:
        """Load the saved classes into the search, and return whether there were any."""
        saved = cache.load(self.name) if self.enabled else None
        if not isinstance(saved, dict) or saved.get("version") != VERSION or not saved["classes"]:
            return False
        orbits = self.search.add([normal for normal, _, _ in saved["classes"]])
        for orbit, (_, level, processed) in zip(orbits, saved["classes"]):
            orbit.level, orbit.processed = level, processed
        return True

    def save(self) -> None:
        """Store the search's state. If that fails, the previous checkpoint stays whole."""
        if self.enabled:
            started = time.monotonic()
            classes = [[o.normal, o.level, o.processed] for o in self.search.classes.values()]
            self.failed = not cache.store(self.name, {"version": VERSION, "classes": classes})
            # Saving takes at most a twentieth of the run.
            self._due = time.monotonic() + max(_PAUSE_SECONDS, 20 * (time.monotonic() - started))

    def save_if_due(self) -> None:
        """Save, unless that was done a moment ago."""
        if time.monotonic() >= self._due:
            self.save()
