import sys

from sparselp.cli import main

if __name__ == "__main__":
    sys.exit(main())
