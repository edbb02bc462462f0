"""Distributions from their moments, and how moments change in time."""
