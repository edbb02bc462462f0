"""The chordwise command, one module per subcommand."""
