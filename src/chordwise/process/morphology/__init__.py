"""Measured runs in, face growth kinetics and cooling recipes out (Ma, Liu and Wang 2016).

Start with `balance`, then `kinetics` and `recipe`.
"""
