"""`python -m studio` is the `secco` program."""

import sys

from studio.commands.main import main

sys.exit(main())
