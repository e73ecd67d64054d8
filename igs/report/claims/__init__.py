"""The claims of the paper's Section V as tests with fixed rules."""
