"""Faceted growth: crystal geometry, kinetics from measured runs, and cooling recipes."""
