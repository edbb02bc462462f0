"""Two crystal shapes from one series of chords (Brivadis and Sacchelli)."""
