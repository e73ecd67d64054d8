"""What all kernels share: how one is launched, the terms of the rate formula, the cone program and the starts."""
