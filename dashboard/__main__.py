"""`python -m dashboard` is the `mud-explorer` command."""

import sys

from dashboard.commands.cli import main

sys.exit(main())
