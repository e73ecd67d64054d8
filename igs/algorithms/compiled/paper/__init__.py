"""The methods of the paper: PGS, S-IGS and FP-IGS."""
