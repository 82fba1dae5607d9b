"""`python -m viperhar`, the same as the `viperhar` command."""

import sys

from .host_tools.cli import main  # pyright: ignore[reportMissingImports]

sys.exit(main())
