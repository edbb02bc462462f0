"""Chords, scattering and frames in, one size distribution out.

Start with `joint.joint_sizes`. `pareto` is the published method.
"""
