"""Maps from many noisy measurements to a few outputs."""
