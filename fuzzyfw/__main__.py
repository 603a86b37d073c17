"""`python -m fuzzyfw` is the command `fuzzyfw`."""

import sys

from fuzzyfw.cli import program

if __name__ == "__main__":
    sys.exit(program())
