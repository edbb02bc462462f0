"""Results and an offline size distribution in, their differences out.

Start with `comparison.compare`.
"""
