"""`python -m igs` is the `igs` command."""

from igs.cli import main

main()
