"""Image files and videos in, grey pixels with their times out.

Start with `folder.list_frames`. `picture`, `tiff` and `video` each read one kind of file.
"""
