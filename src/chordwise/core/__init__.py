"""What every package needs: errors, warnings, settings, provenance, size grids, distributions.

Nothing here knows an instrument. Start with `distribution`, the dataset that each method returns.
"""
