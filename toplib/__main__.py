"""`python -m toplib` is the `toplib` command."""

import sys

from toplib.cli import main

sys.exit(main())
