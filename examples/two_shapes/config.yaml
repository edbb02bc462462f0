# Blocks dissolve while needles grow. From the project's folder:
#   python examples/two_shapes/simulate.py
#   chordwise run examples/two_shapes
overrides:
  transformation:
    two_shapes:
      names: [blocks, needles]
      aspect_ratios: [0.8, 0.15]
      growth_um_s: [-0.04, 0.08]
