"""Estimators with a known answer: arrays in and arrays out, with no files and no lattices."""
