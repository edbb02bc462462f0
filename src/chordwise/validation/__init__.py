"""The papers' numerical cases, rerun: nothing in, checks and a page out.

Start with any module of `cases`.
"""
