"""The chordwise command: arguments in, files and messages out.

One module for each subcommand. Start with `main`.
"""
