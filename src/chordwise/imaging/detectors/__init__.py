"""Frames in, outlines of particles out, with the reasons for each rejection.

Start with `detect.detect_objects`.
"""
