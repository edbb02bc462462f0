"""Outlines or a table of particles in; lengths, widths and habits out.

Start with `shapes.describe_shapes`.
"""
