# Does the gain of improper signals survive receivers that decode interference?
# docs/guides/rate-splitting.md explains these algorithms. Run it with: igs run examples/rate-splitting/config.yaml
title: Improper signals with and without rate splitting
seed: 2019

channels:
  fading: {model: rayleigh, realizations: 100}

studies:
  ideal: &rates
    title: The rate against the SNR, with ideal devices
    channels: fading
    algorithms: [opt-pgs, opt-igs, rs-pgs, rs-igs]
    baseline: opt-pgs
    snr_db: [0, 5, 10, 15, 20, 25, 30]
    figure:
      bounds: [rs-igs]
      bands: false
      styles: {rs-igs: {line: dashed}}  # it often lies on rs-pgs
  distorted:
    <<: *rates
    title: The rate against the SNR, with improper distortion
    hwd_variance: 0.1
    kappa: 0.9
  distortion: &distortion
    <<: *rates
    title: The rate against the distortion
    snr_db: 13
    hwd_variance: [0, 0.02, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5]
    kappa: [0, 0.9]

  # These two use the rows of `distortion`, and solve nothing new.
  gain:
    <<: &splitting {<<: *distortion, algorithms: [rs-pgs, rs-igs], baseline: rs-pgs}
    title: The gain of improper signals when both sides split rates
    show: gain_percent
    curves: kappa
    figure: {y_label: Gain over RS-PGS (%)}
  common:
    <<: *splitting
    title: The share of the power that is common
    metric: common_share
    figure: {y_label: Mean common share of the power}
