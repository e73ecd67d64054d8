channels:
  apart: {matrix: [[1, 0], [0, 1]]}

studies:
  identity:
    channels: apart
    algorithms: [pgs, fp-igs]
    snr_db: [10, 60]
