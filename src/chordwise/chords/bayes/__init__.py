"""The product's own estimator: chord counts in, a size distribution with intervals out."""
