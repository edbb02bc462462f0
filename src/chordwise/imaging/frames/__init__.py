"""Image files in, grey pixels with their times out.

Start with `folder.list_frames`.
"""
