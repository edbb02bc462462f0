"""What measured objects say of the particles behind them.

Silhouettes go in. The habit, the aspect ratio at each length, and the sizes by the frames alone
come out. Start with `prior.shape_prior`.
"""
