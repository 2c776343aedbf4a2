"""`python -m dipkit` is the `dipkit` command."""

from dipkit.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
