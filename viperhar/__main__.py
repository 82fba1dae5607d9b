"""`python -m viperhar`, the same as the `viperhar` command."""

import sys

from viperhar.host_tools.cli import main

sys.exit(main())
