"""The user's cache of long results and checkpoints.

An entry is one JSON file: `{"version": 1, "sha256": digest of the payload, "payload": …}`.
A damaged entry reads as absent, and a failed write leaves the previous entry whole.
"""

import hashlib
import json
import os
from pathlib import Path
from typing import Any

from polycr.foundation.errors import InputError
from polycr.foundation.files import write_text

VERSION = 1


def folder() -> Path:
    """`POLYCR_CACHE`, or `polycr` in the user's cache folder."""
    if chosen := os.environ.get("POLYCR_CACHE"):
        return Path(chosen)
    return Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")) / "polycr"


def digest(payload: Any) -> str:
    """A fingerprint of a JSON value; also useful for naming an entry after its settings."""
    return hashlib.sha256(json.dumps(payload, sort_keys=True).encode()).hexdigest()


def load(name: str) -> Any | None:
    """The payload stored under `name`, or None if it is absent or damaged."""
    try:
        entry = json.loads((folder() / f"{name}.json").read_bytes())
        if entry["version"] == VERSION and entry["sha256"] == digest(entry["payload"]):
            return entry["payload"]
    except (OSError, ValueError, KeyError, TypeError, RecursionError):
        pass
    return None


def store(name: str, payload: Any) -> bool:
    """Store a JSON value atomically, and return whether that worked."""
    entry = {"version": VERSION, "sha256": digest(payload), "payload": payload}
    try:
        folder().mkdir(parents=True, exist_ok=True)
        write_text(folder() / f"{name}.json", json.dumps(entry, separators=(",", ":")))
    except (OSError, InputError):
        return False
    return True
