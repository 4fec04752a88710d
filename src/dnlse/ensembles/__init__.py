"""Ensembles of trajectories, from their recipe to their file."""
