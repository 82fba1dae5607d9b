"""Lets tests import `trainer` and `host_tools` by their paths, which an editor can follow.

They are installed inside the package `viperhar`, and these names are the same modules, not second copies.
"""

import sys
from importlib import import_module
from pkgutil import walk_packages

for folder in ("viperhar.trainer", "viperhar.host_tools"):
    for name in [folder, *(module.name for module in walk_packages(import_module(folder).__path__, f"{folder}."))]:
        sys.modules[name.removeprefix("viperhar.")] = import_module(name)
