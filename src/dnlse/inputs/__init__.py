"""Floor 0: checked values, typed values, and files of states."""
