"""Laser diffraction signals.

Tables go in, and intensities by detector come out. Start with `intensities.read_diffraction`.
"""
