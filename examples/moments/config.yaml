# A two-hour forecast for simulated beads, with illustrative rates. From the project's folder:
#   python examples/moments/simulate.py
#   chordwise run examples/moments
overrides:
  beads:
    qmom:
      duration_s: 7200
      growth_um_s: 0.01
      growth_pace: [[0, 1], [3600, 0]]
      agglomeration_m3_s: 2.0e-15
      solids_volume_share: 0.05
