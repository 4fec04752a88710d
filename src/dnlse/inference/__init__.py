"""Floor 2: statistics. Arrays come in and arrays go out, with no files and no lattices."""
