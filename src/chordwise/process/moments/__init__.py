"""Moments in, distributions and their forecasts out (Hutton, Mitchell and Frawley).

Start with `reconstruct`, then `forecast`.
"""
