"""What the frames say about aspect ratio, in the form that each method needs."""
