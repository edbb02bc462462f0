"""Laser diffraction: intensities and optics in, sphere diameters out.

`optical_bench`, `mie`, `fraunhofer` and `matrix` are the forward model; `stray_light` and
`coarse_end` guard the inner detectors. Start with `inversion.sizes_from_scattering`.
"""
