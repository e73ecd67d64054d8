"""Improper Gaussian signaling on interference channels with hardware distortion."""
