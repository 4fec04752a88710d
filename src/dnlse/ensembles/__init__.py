"""Floor 2: ensembles of trajectories, from their recipe to their file."""
