"""How size distributions change: population balances and what can be fitted to them."""
