"""Floor 3: the build, the parameters of the chapters, the scorecard and the plot style."""
