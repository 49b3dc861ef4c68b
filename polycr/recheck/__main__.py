"""`python recheck FILE`, from a copy of this folder, or `python -m polycr.recheck FILE`."""

import os
import runpy

if __name__ == "__main__":
    runpy.run_path(os.path.join(os.path.dirname(__file__), "__init__.py"), run_name="__main__")
