"""The walk's fit to the archive, which takes seconds, and is therefore shared among tests."""

from functools import cache

from dnlse import fit_walk

archived_walk = cache(fit_walk)
