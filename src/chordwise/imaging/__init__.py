"""Microscope frames in, measured particles out.

`frames` gives pixels and times, `detectors` outlines, and `measures` sizes in um. Read them in that
order.
"""
