"""Laser diffraction: intensities and optics in, sphere diameters out.

`optical_bench`, `mie`, `fraunhofer` and `matrix` are the forward model. Start with
`inversion.sizes_from_scattering`.
"""
