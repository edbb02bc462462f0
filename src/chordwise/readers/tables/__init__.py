"""Bytes to cells: encodings, separators, workbooks, numbers and times.

A path goes in, and tables of text cells come out. Start with `files.read_tables`.
"""
