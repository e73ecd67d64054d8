# The run behind docs/findings/when-improper-pays.md. After it, `python tables.py` prints that page's tables.
seed: 2019
realizations_per_shard: 250

channels:
  fading: {model: rayleigh, realizations: 1000}

studies:
  ideal: &shared
    channels: fading
    algorithms: [opt-pgs, opt-igs, ts-pgs, ts-igs, rs-pgs, rs-igs]
    vary: {peak: [1, 10]}
    x: peak
    snr_db: 13
  real-radio: {<<: *shared, evm_percent: 8, kappa: 0.9}
  moderate: {<<: *shared, hwd_variance: 0.1, kappa: 0.9}
  proper-distortion: {<<: *shared, hwd_variance: 0.5}
  strong: {<<: *shared, snr_db: [13, 30], hwd_variance: 0.5, kappa: 0.9}

  constellations: &scored
    channels: fading
    algorithms: [opt-pgs, opt-igs]
    baseline: opt-pgs
    snr_db: 13
    hwd_variance: 0.1
    kappa: 0.9
    constellation: [gaussian, qpsk, 16-qam, 64-qam]
  estimates: {<<: *scored, constellation: gaussian, csi_error: [0.01, 0.1, 0.3]}
