"""A user's own function as an algorithm. `igs.solve`, `igs solve` and a study all call and check it through here."""
