# Does the gain of improper signals survive receivers that decode interference?
# docs/guides/rate-splitting.md explains these algorithms. Run it with: igs run examples/rate-splitting/config.yaml
title: Improper signals with and without rate splitting
seed: 2019

channels:
  fading: {model: rayleigh, realizations: 100}

studies:
  ideal: &rates
    channels: fading
    algorithms: [opt-pgs, opt-igs, rs-pgs, rs-igs]
    snr_db: [0, 5, 10, 15, 20, 25, 30]
    figure: {bounds: [rs-igs], bands: false}
  distorted: {<<: *rates, hwd_variance: 0.1, kappa: 0.9}
  distortion: &distortion
    <<: *rates
    snr_db: 13
    hwd_variance: [0, 0.02, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5]
    kappa: [0, 0.9]

  # These two use the rows of `distortion`, and solve nothing new.
  gain: {<<: *distortion, algorithms: [rs-pgs, rs-igs], show: gain_percent, curves: kappa, figure: {}}
  common: {<<: *distortion, algorithms: [rs-pgs, rs-igs], metric: common_share, figure: {}}
