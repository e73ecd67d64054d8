"""One module for each file format. Each only lists a file's variables, with the context manager `variables`."""
