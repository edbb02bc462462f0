"""A run's scans or frames in, sizes and growth rates against time out.

Start with `series.follow_run`.
"""
