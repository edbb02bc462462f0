"""One series of chords in, two shapes' distributions out (Brivadis and Sacchelli).

Start with `separate.separate_shapes`.
"""
