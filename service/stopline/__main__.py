"""Run the command line as `python -m stopline`, for when pip's scripts are not on the PATH."""

import sys

from stopline.cli import main

if __name__ == "__main__":
    sys.exit(main())
