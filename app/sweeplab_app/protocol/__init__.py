"""What a browser may ask, what it is told, and how both travel."""
