"""Comparing results with a size distribution that was measured offline."""
