"""Files for a method outside Python: a study's problems go out, and designs come back under the problems' ids."""

SUFFIXES = (".mat", ".csv")
