"""Why an object is not measured, and what a user can do about it."""

CUT = "touches the frame edge"
FIXED = "stays in place"
BLURRED = "out of focus"
FAINT = "too faint"
SMALL = "too small"
OVERLAP = "overlapping or not convex"

REMEDIES = {
    CUT: "Use a lower magnification, or a more dilute sample",
    FIXED: "Clean the window, or set detection.max_still_frames to 0 if the particles are at rest",
    FAINT: "Lower detection.threshold_grey, or improve the lighting",
    BLURRED: "Refocus the probe, or raise detection.max_blur_px",
    SMALL: "Use a higher magnification, or lower detection.min_area_px",
    OVERLAP: "Dilute the sample, or use a narrower gap or flow cell",
}

EDGE_MARGIN_PX = 2.0  # from the centres of the outermost pixels
