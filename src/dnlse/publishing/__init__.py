"""The build, the parameters of the chapters, the pages, the PDF and the plot style."""
