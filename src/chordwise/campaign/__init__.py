"""A campaign folder: its settings, samples, stored stages and runs."""
