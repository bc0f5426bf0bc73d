"""Make `import cmrta_ros` find the built package, even from the project's root.

There Python looks in the current folder first, where it would find the sources without their
messages and compiled modules. scripts/run puts this file on PYTHONPATH.
"""

import os
import sys
from importlib.machinery import ModuleSpec, PathFinder


class BuiltPackageFinder:
    @staticmethod
    def find_spec(name: str, *_: object) -> ModuleSpec | None:
        if name != "cmrta_ros":
            return None
        return PathFinder.find_spec(name, os.environ.get("PYTHONPATH", "").split(os.pathsep))


sys.meta_path.insert(0, BuiltPackageFinder)
