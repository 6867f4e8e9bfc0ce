"""Densities from samples: the update, and the checks on it."""
