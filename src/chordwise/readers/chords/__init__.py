"""Chord length exports.

Tables go in, and unweighted counts by scan and channel come out. Start with `cld.read_cld`.
"""
