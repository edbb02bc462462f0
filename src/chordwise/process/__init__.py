"""What changes with time.

Series go in; trends, shares of two shapes, forecasts and cooling recipes come out. Start with
`trends`.
"""
