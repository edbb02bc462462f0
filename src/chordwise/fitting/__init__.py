"""The penalised spline fit, its evidence and its intervals, for any sensor.

A matrix and data go in; a smooth number distribution and draws around it come out. Start with
`spline_fit.fit_counts`.
"""
