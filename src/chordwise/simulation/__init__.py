"""Virtual instruments: a known slurry in; chords, frames and scattering out.

They work particle by particle and import only `core`, so tests can take them as truth. Start with
`slurry`.
"""
