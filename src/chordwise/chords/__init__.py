"""From a measurement back to a size distribution."""
