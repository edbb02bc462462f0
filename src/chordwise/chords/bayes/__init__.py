"""The recommended estimator: chord counts in, a size distribution with intervals out.

Start with `estimator.estimate`, which reads from top to bottom. `scans` repeats its fit through a
run.
"""
