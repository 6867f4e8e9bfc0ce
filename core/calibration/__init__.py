"""From runs and observations to a result."""
