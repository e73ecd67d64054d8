# Check this file with `igs plan config.yaml`, and run it with `igs run config.yaml`.
title: My first study         # the report's title; a study may have a title and a description too
seed: 1
results: results              # paths are relative to this file
realizations_per_shard: 100   # the size of one job; it never changes the numbers

channels:
  fading: {model: rayleigh, users: 2, realizations: 100}
  # mimo: {model: rayleigh, realizations: 100, rx_antennas: 2, tx_antennas: 2}  # for ms-pgs and ms-igs
  # lab: {file: measured.mat}                            # or .npy, .h5, .xlsx, .csv and more
  # fixed: {matrix: [[1.4@15deg, 0.9], [0.5+0.2i, 1.7]]}  # row j, column k: transmitter j to receiver k

algorithms:                   # options, variants and your own
  # fp-long: {method: fp-igs, max_iterations: 100}
  # mine: {method: mymodule:myfunction, label: My method}  # mymodule.py, beside this file

studies:
  versus-snr:
    kind: sweep               # or region, cdf, map, gap, convergence, runtime
    channels: fading
    algorithms: [pgs, s-igs, fp-igs]   # also i-igs, ms-pgs, ms-igs, opt-pgs, opt-igs, tdma, ts-pgs, ts-igs, rs-pgs, rs-igs
    # objective: sum-rate     # for the ms-, opt- and rs- algorithms, and wmmse; the default is max-min
    snr_db: [0, 10, 20, 30]   # each axis is a number or a list
    hwd_variance: 0.1         # the variance of the hardware distortion
    kappa: [0, 0.9]           # its circularity: 0 is proper, 1 maximally improper
    x: snr_db                 # the other lists become panels
    figure:
      caption: Mean symmetric rate under proper and improper distortion.
