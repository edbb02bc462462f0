"""A process log's cells in, temperature and other readings against time out.

Start with `process_log.read_log`.
"""
