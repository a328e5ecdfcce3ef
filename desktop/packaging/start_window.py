"""What `tailmark-gui.exe` runs."""

import sys

from desktop.launch import window

if __name__ == "__main__":
    sys.exit(window())
