# Simulated plates in two cameras, and one simulated crystal of potash alum in a growth cell.
# Run simulate.py first. docs/crystals.md explains the settings and the results.
samples: samples.tsv

overrides:
  cell: &alum
    crystal:
      cell: [12.16, 12.16, 12.16, 90, 90, 90]
      space_group: Pa-3
      forms: [[1, 1, 1], [1, 0, 0], [1, 1, 0]]
  cell_one_camera: *alum
