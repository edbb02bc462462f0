"""A campaign folder in, the workflow's jobs and stored stages out.

Start with `samples.load_campaign`, then `plan` (what the Snakefile asks) and `job` (what a script
gets). `in_memory` chains the same stages without files.
"""
