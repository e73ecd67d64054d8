seed: 2

channels:
  fading: {model: rayleigh, realizations: 2}

algorithms:
  own: {method: "mine:jittered", table: share.txt}

studies:
  users: &base {channels: fading, algorithms: [pgs, own], users: [2, 3], snr_db: 10, evm_percent: 30, kappa: 0.5}
  least: {<<: *base, users: 2, algorithms: [opt-igs], objective: min-power, vary: {min_rates: [0.5, 5]}}
  total: {<<: *base, users: 2, algorithms: [wmmse, ms-igs], objective: sum-rate, kind: cdf}
  shared: {<<: *base, users: 2, algorithms: [tdma, ts-igs], vary: {peak: 4}}
  scored: {<<: *base, users: 2, algorithms: [i-igs, fp-igs, tdma], csi_error: 0.1, constellation: qpsk}
