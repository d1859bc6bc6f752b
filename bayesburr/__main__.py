"""``python -m bayesburr``."""

import sys

from bayesburr.cli import main

if __name__ == "__main__":
    sys.exit(main())
