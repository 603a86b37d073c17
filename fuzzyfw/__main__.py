"""`python -m fuzzyfw` is the command `fuzzyfw`."""

import sys

from fuzzyfw.cli import main

if __name__ == "__main__":
    sys.exit(main())
