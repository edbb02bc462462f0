"""Objects in frames, and their sizes and shapes."""
