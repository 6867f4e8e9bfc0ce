"""Linear Gaussian problems, in closed form."""
