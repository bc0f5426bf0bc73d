"""`python -m cmrta_ros` is the `cmrta` command."""

import sys

from cmrta_ros.cli.main import main

if __name__ == "__main__":
    sys.exit(main())
