"""Methods 1 and 2 of Agimelen et al. 2016: chords and shapes in, a size distribution out.

One module for each stage. Start with `prior`, then `window` and `pipeline`.
"""
