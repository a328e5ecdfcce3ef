"""`python -m desktop` is `tailmark`."""

import sys

from desktop.launch import main

if __name__ == "__main__":
    sys.exit(main())
