"""The papers' numerical cases, rerun."""
