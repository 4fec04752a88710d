"""The coarea sampler, which draws states of given energy and norm."""
