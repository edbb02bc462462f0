"""Size distributions from several sensors together."""
