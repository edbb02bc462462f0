# The sample sheet. Paths here and in it are relative to this folder, or absolute.
samples: resources/samples.tsv

# What a file can leave open. An error says when one of these is needed.
reading:
  # auto, point or comma: whether 1,234 means 1234 (point) or 1.234 (comma)
  decimal_mark: auto
  # auto, day_first or month_first: whether 3/2/2026 is 3 February or 2 March
  date_order: auto
  # auto (by the file's label), none, length, square or cube: how a CLD was exported
  chord_weighting: auto
  # auto, midpoints, lower_edges or upper_edges: for tables with one size per channel
  channel_sizes: auto
  # auto (by the file's label), volume or number: what a reference's shares are of
  reference_weighting: auto
  # auto, in_class, undersize, oversize, per_size or per_log_size: a reference's numbers
  reference_shares: auto
  # auto, um, mm, nm or m: the unit of a reference's sizes
  reference_unit: auto

# Which of a probe's scans are used.
scans:
  # Leave out scans of clear solution, of a lifted probe, and of bursts of bubbles
  screen: true

# The process log that the sample sheet names.
log:
  # The header of the slurry's temperature. Null chooses it by its name
  temperature_column: null
  # Headers of other columns to plot beside the trend, as in [Stirrer, pH]
  plot_columns: []
  # Seconds added to the log's times, to match them to the probe's
  clock_offset_s: 0.0

# Reading frames and videos.
frames:
  # Seconds added to frame times, to match the camera's clock to the probe's
  clock_offset_s: 0.0
  # When the first frame was taken, as 2026-03-02 14:30:00; null reads it from the files
  first_frame_time: null
  # Real seconds between frames, as in a time-lapse video; null reads it from the files
  interval_s: null
  # Frames analysed at most, spread evenly over the time; null analyses them all
  most_analysed: 1200

# Finding objects in the frames.
detection:
  # How objects are found: adaptive, published (Agimelen et al. 2016), or multiscale
  detector: adaptive
  # A folder of label masks, named after the frames, to use in place of a detector
  masks: null
  # The part of each frame to use, in pixels: [left, top, width, height]; [] for all
  region_px: []
  # Whether particles are brighter or darker than the background: auto, bright, dark
  polarity: auto
  # Smallest area that is measured, in pixels; null is 100 to 400, or 900 for published
  min_area_px: null
  # Weakest edge that counts, in grey levels; null sets it from each frame's noise
  threshold_grey: null
  # An edge blurred by more pixels is out of focus; null sets it from the sharpest objects
  max_blur_px: null
  # A deeper notch, in pixels, marks a clump; null sets it from how ragged the objects are
  max_notch_px: null
  # An object that stays in place for more frames is dirt or lettering; 0 keeps all
  max_still_frames: 3
  # Published detector only: window of the median filter, in pixels (made odd)
  published_median_px: 5
  # Published detector only: window of the Laplacian of Gaussian, in pixels (made odd)
  published_window_px: 89
  # Published detector only: sigma of the Laplacian of Gaussian, in pixels
  published_sigma_px: 0.23327
  # Published detector only: radius of the disk that joins edges, in pixels
  published_closing_px: 8

# Measuring the accepted objects.
shapes:
  # Warn of too few objects if the mean aspect ratio is less certain than this (95 %)
  aspect_ratio_tolerance: 0.02

# The model particle of the bayes estimator.
shape_model:
  # ellipse, prism, plate, outline (the frames' mean outline), or crystal (see the section crystal).
  # auto picks what the frames show, and ellipse without frames
  habit: auto
  # Slope of a prism's end faces in degrees, 0 for square ends. Null takes it from the frames, and
  # 45 without frames
  cap_slope_deg: null
  # A plate's thickness / width. Null takes it from the frames if the plates tumble, and otherwise
  # leaves it unknown
  thickness_ratio: null

# How the probe departs from geometry. Null learns a value from the data.
probe:
  # Declares a geometric probe, which splits this share of the chords in two and no more
  split_share: null
  # Chord length at which the probe misses every second chord, um; 0 for no loss
  half_seen_chord_um: null
  # A calibration.nc from another campaign, made with this probe and this material
  calibration: null
  # Learn the response from the sheet's reference, which then validates nothing
  calibrate_on_reference: false

# Samples whose mode is series.
series:
  # Scans in the moving average around each scan
  average_scans: 1
  # Scans in a fixed window for growth rates. Null chooses a time from the noise
  growth_window_scans: null

# The published Method 1: one aspect ratio for all particles.
method1:
  # Work it out for comparison; false saves time
  enabled: true
  # Number of size bins
  size_bins: 70
  # Half-width of the searched interval around the frames' mean aspect ratio
  standard_deviations: 2.0
  # Number of aspect ratios tried in it
  aspect_ratios: 10

# The published Method 2: a range of aspect ratios in each size bin.
method2:
  # Work it out for comparison; false saves time
  enabled: true
  # Number of size bins
  size_bins: 50
  # Number of aspect ratios in each size bin
  subgroups: 50

# The published methods' search for the smallest and largest size, Lmin and Lmax.
window:
  # Steps across the channels in the first pass, whose best window is then refined. As many as there
  # are channels tries every window
  coarse_steps: 25

# The published methods' smoothing: the rule that picks lambda2 stops at these limits.
smoothing:
  # Largest rise in the misfit of the chords, as a share of their norm
  max_misfit_increase: 0.02
  # Largest shift of the distribution's centre, as a share of its size
  max_size_drift: 0.03

# Comparing results with the sheet's reference.
reference:
  # Of a file with several samples, the records of this name; * stands for any text
  record_name: null
  # Or the one record at this position, as chordwise inspect counts them
  record_number: null
  # auto (by the file's label), sphere_diameter, length or width: what it measured
  size_basis: auto
  # Largest accepted difference in d50, %
  d50_tolerance_percent: 10.0
  # Largest accepted difference in d10 and in d90, %
  d10_d90_tolerance_percent: 15.0
  # Largest accepted mean difference in size over all percentiles, %
  distance_tolerance_percent: 15.0

# Laser diffraction. Null takes a value from the instrument's file, if it is there.
diffraction:
  # Wavelength in vacuum, um
  wavelength_um: null
  # Refractive index of the medium
  medium_index: null
  # Refractive index of the particles. Without one, Fraunhofer theory is used
  particle_index: null
  # Imaginary part of the particles' index; 0 for clear particles
  particle_absorption: null
  # Smallest sphere diameter that is fitted, um
  size_min_um: null
  # Largest sphere diameter that is fitted, um
  size_max_um: null

# Two crystal shapes from one series of chords. It runs for the series that are given aspect ratios
# and growth rates. Each list has one value for each shape.
two_shapes:
  # What to call them, such as [blocks, needles]
  names: []
  # Width / length, or thickness / diameter for a plate, such as [0.8, 0.15]
  aspect_ratios: []
  # Each auto (between spheroid and box, by the chords), spheroid, box or plate
  habits: []
  # Growth of the length, um/s, negative for dissolution, such as [-0.04, 0.08]
  growth_um_s: []
  # Growth goes as (length / 100 um) to these powers. Empty for the same at all sizes
  growth_exponents: []
  # Pairs of time in s and a factor on growth, joined by straight lines, such as [[0, 1], [3600,
  # 0]]. Empty for steady growth
  growth_pace: []

# A forecast of growth and agglomeration, by the quadrature method of moments. It runs for the
# samples that are given a duration.
qmom:
  # How far to forecast, s
  duration_s: null
  # measured (the sample's recommended result) or published (Hutton's Table 6)
  start: measured
  # Growth of the diameter, um/s
  growth_um_s: 0.0
  # Pairs of time in s and a factor on growth, joined by straight lines, such as [[0, 1], [3600,
  # 0]]. Empty for steady growth
  growth_pace: []
  # The constant agglomeration kernel, m3/s
  agglomeration_m3_s: 0.0
  # Solids' share of the slurry's volume at the start; agglomeration needs it
  solids_volume_share: null
  # auto, weibull, lognormal, gamma, normal or generalised-gamma: the curves' form
  family: auto

# Growth kinetics from measured runs, and a cooling recipe for a target shape.
morphology:
  # A series sample's table of time, temperature and concentration, named under overrides. Kinetics
  # are fitted to the samples that have one
  process_table: null
  # Solubility per kg of solvent at temperatures in C, as in {20: 244, 30: 289.5}
  solubility_g_per_kg: null
  # A square prism with flat ends (rod) or with pointed ends (kdp), or the habit that the section
  # crystal gives (structure)
  crystal: rod
  # Mean width / length that the recipe aims for. Null makes no recipe
  target_aspect_ratio: null
  # The run whose seeds, solution and first temperature the recipe has; null: the first
  start_like_sample: null
  # Length of the recipe, minutes; null: that of the run that it starts like
  batch_time_min: null
  # The recipe stays above this, C; null: the lowest of the runs
  lowest_temperature_c: null
  # The recipe's fastest cooling, C per minute; null: the fastest of the runs
  max_cooling_c_per_min: null
  # Share to crystallise of what the lowest temperature could give
  min_yield_share: 0.9
  # An additive that the recipe's batch has and the runs lacked, mg/kg of solvent
  additive_mg_per_kg: 0.0
  # Its Langmuir constants on the faces that set each size: {width: 0.2, length: 0.01}
  additive_adsorption_kg_per_mg: null
  # The share of the growth that a full cover stops (Kubota-Mullin): {width: 1, length: 1}
  additive_effectiveness: null
  # New crystals in the recipe's batch per kg of solvent and second, at a supersaturation of 1 and
  # with 1 g/kg of crystals
  nucleation_per_kg_s: 0.0
  # Nucleation goes as the supersaturation, (c - c*) / c*, to this power
  nucleation_order: null
  # And as the crystals' mass to this power; 0 for primary nucleation
  nucleation_solids_order: 0.0
  # Density of the crystals, kg/m3; nucleation needs it
  crystal_density_kg_m3: null
  # Simulates feedback control of a batch that grows this many times as fast as fitted: {width: 1,
  # length: 0.8}. Null simulates none
  closed_loop_growth_factors: null
  # Minutes between the simulated loop's measurements; null: 1/60 of the batch
  closed_loop_interval_min: null
  # Standard deviation of the mean sizes that the simulated loop is given, %
  closed_loop_noise_percent: 1.0
  # Simulates cooling that holds (c - c*) / c* at this value. Null: none
  supersaturation_set_point: null
  # Standard deviation of the concentrations that this control is given, %
  supersaturation_noise_percent: 0.1

# A faceted crystal, from a CIF or from a unit cell and its symmetry.
crystal:
  # A CIF file, which gives the cell and the space group
  cif: null
  # The unit cell: [a, b, c, alpha, beta, gamma], with the angles in degrees
  cell: []
  # Its symmetry, such as mmm, 2/m or m-3m
  point_group: null
  # In place of the point group, such as P21/c. It adds the absences that BFDH needs
  space_group: null
  # One face of each form, as in [[1, 1, 0], [0, 0, 1]]; [] predicts them by BFDH
  forms: []
  # One for each of the forms, in any unit; [] takes them from BFDH
  relative_growth_rates: []
  # In place of the growth rates, which are then taken to be in proportion to them
  attachment_energies: []

# Settings for single samples, under their names. For example:
#   overrides:
#     batch_7:
#       detection: {polarity: dark}
overrides: {}
