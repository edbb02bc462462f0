"""The laser probe: chord counts and a shape in, a length distribution out.

`kernels` and `response` are the forward model, `bayes` the recommended inversion, and `published`
the papers' own. Start with `bayes.estimator.estimate`.
"""
