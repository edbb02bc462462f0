"""Instrument exports in, labelled datasets out.

`tables` turns bytes into cells, and the other packages turn cells into meaning. Start with
`recognise`, which says what a file holds.
"""
