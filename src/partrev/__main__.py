"""`python -m partrev`."""

import sys

from partrev.cli import main

if __name__ == "__main__":
    sys.exit(main())
