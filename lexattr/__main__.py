"""`python -m lexattr` is the `lexattr` command."""

import sys

from lexattr._commands.lexattr.main import main

if __name__ == "__main__":
    sys.exit(main())
