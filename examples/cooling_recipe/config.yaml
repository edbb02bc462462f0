# Growth kinetics from three simulated batches, and a recipe for more slender crystals.
# Run simulate.py first. docs/morphology.md explains the settings and the results.
samples: samples.tsv

morphology:
  crystal: kdp
  solubility_g_per_kg: {20: 244.0, 25: 264.4, 30: 289.5, 35: 319.2, 40: 353.6}  # second-hand
  target_aspect_ratio: 0.42
  closed_loop_growth_factors: {width: 1, length: 1.1}  # what if the length grows faster?

overrides:
  slow:
    morphology: {process_table: simulated/slow/process.csv}
  fast:
    morphology: {process_table: simulated/fast/process.csv}
  stepped:
    morphology: {process_table: simulated/stepped/process.csv}
