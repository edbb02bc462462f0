"""Shapes in, the chords that a probe would cut from them out.

Start with `matrix.chord_matrices`.
"""
