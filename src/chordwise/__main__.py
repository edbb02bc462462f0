"""`python -m chordwise`, for where the command is not on the PATH."""

from chordwise.cli.main import main

main()
