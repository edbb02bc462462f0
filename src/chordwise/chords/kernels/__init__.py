"""From particles to what an instrument would report."""
