"""Files for a method outside Python: a study's problems go out, and designs come back under the problems' ids."""

DESIGN_FILE = "igs:designs"  # the `method` of an algorithm that is such a file. No user's module may be called igs.
SUFFIXES = (".mat", ".csv")
