"""Sizes that were measured elsewhere.

Tables go in; size distributions, single particles or moments come out. Start with `psd.read_psd`:
`search` and `blocks` find the numbers, `evidence` scores their `readings`, and `measurements` makes
records of them.
"""
