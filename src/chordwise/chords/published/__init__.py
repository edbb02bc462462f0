"""Methods 1 and 2 of Agimelen et al. 2016, one module per stage."""
