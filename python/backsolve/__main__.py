"""The `backsolve` command."""

import sys

from . import _native


def main() -> int:
    """Runs the command line, and returns its exit status."""
    program = "backsolve" if __name__ == "__main__" else sys.argv[0]
    return _native.run_command([program, *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
