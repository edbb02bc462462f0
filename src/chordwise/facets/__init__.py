"""Outlines from one camera or two in, crystals in three dimensions out.

Start with `fit`, which turns and sizes a polyhedron until it casts the outlines. `slurry` does so
for every crystal in the frames, and `cell` for one crystal through time.
"""
