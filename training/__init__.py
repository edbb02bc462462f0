"""Makes the detector's weights from simulated frames. Start with `train`."""
