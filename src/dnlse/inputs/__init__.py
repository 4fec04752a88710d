"""Checked values, typed values, and users' files."""
