"""Results in, captioned panels out, with one module for each subject.

Start with `canvas`, the look that they share.
"""
