"""The parts of the paper's methods that need no kernel, and that both backends share."""
