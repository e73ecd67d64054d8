# The questions that a referee asks next. Run it with: igs run examples/beyond-the-paper/config.yaml
seed: 2019

channels:
  fading: {model: rayleigh, realizations: 60}
  indoor: {model: rayleigh, realizations: 60, mean_gain_db: [[-80, -85], [-85, -80]]}
  H1: {matrix: [[1.4070@0.2721rad, 0.9288@1.8320rad], [0.9288@1.8320rad, 1.7367@1.1136rad]]}
  H2: {matrix: [[0.3764@1.4381rad, 0.4029@0.9486rad], [1.8542@2.8153rad, 0.6277@2.3697rad]]}

studies:
  # Other objectives: the best proper signals against the best improper ones, both proved.
  sum-rate:
    channels: fading
    objective: sum-rate
    algorithms: [wmmse, opt-pgs, opt-igs]
    snr_db: [0, 5, 10, 15, 20]
    hwd_variance: 0.2
    kappa: 0.9

  energy-efficiency:
    channels: fading
    objective: {name: energy-efficiency, circuit_power: 10, inefficiency: 3}
    algorithms: [opt-pgs, opt-igs]
    snr_db: [-10, -5, 0, 5, 10]
    hwd_variance: 0.2
    kappa: 0.9

  least-power:
    channels: fading
    objective: min-power
    vary: {min_rates: [0.1, 0.25, 0.5, 0.75, 1]}
    algorithms: [opt-pgs, opt-igs]
    power: 100
    hwd_variance: 0.1
    kappa: 0.9

  # Time sharing
  H1-shared:
    kind: region
    channels: H1
    algorithms: [opt-pgs, opt-igs, tdma, ts-pgs, ts-igs]
    power: 10
    hwd_variance: 0.2
    kappa: 1
    vary: {peak: [1, 10]}
    points: 21

  H2-shared:
    kind: region
    channels: H2
    algorithms: [opt-pgs, opt-igs, tdma, ts-pgs, ts-igs]
    power: 10
    hwd_variance: 0.5
    vary: {peak: [1, 10]}
    points: 21

  kappa-shared:
    channels: fading
    algorithms: [opt-igs, tdma, ts-pgs, ts-igs]
    snr_db: 13
    hwd_variance: 0.5
    kappa: [0, 0.5, 0.9, 1]
    vary: {peak: [1, 10]}

  # Other axes and views
  users:
    channels: fading
    algorithms: [pgs, fp-igs, ms-igs]
    users: [2, 3, 4, 5]
    snr_db: 20
    hwd_variance: 0.1
    kappa: 0.9

  each-kappa:
    channels: fading
    algorithms: [pgs, ms-igs]
    snr_db: [0, 5, 10, 15, 20, 25, 30]
    hwd_variance: 0.5
    kappa: [0, 0.5, 1]
    curves: kappa
    show: gain_percent

  distribution:
    kind: cdf
    channels: fading
    algorithms: [pgs, fp-igs, opt-igs]
    snr_db: 13
    hwd_variance: 0.1
    kappa: 0.9

  gain-map:
    kind: map
    channels: fading
    algorithms: [pgs, ms-igs]
    snr_db: [0, 5, 10, 15, 20, 25]
    cross_gain_db: [-20, -10, -5, 0, 5]
    x: snr_db
    y: cross_gain_db
    hwd_variance: 0.1
    kappa: 0.9
    show: gain_percent

  mean-region:
    kind: region
    channels: fading
    realization: all
    algorithms: [pgs, ms-igs]
    snr_db: 13
    hwd_variance: 0.1
    kappa: 0.9
    points: 21

  link-budget:
    channels: indoor
    algorithms: [pgs, fp-igs, ms-igs]
    power_dbm: [-20, -10, 0, 10, 20]
    noise_dbm: -95
    evm_percent: 8
    kappa: 0.9

  # Designs that are scored on another problem than the one that they were made for
  constellations:
    channels: fading
    algorithms: [opt-pgs, opt-igs]
    baseline: opt-pgs
    snr_db: 13
    hwd_variance: 0.1
    kappa: 0.9
    constellation: [gaussian, qpsk, 16-qam, 64-qam]

  estimates:
    channels: fading
    algorithms: [opt-pgs, opt-igs]
    baseline: opt-pgs
    snr_db: 13
    hwd_variance: 0.1
    kappa: 0.9
    csi_error: [0, 0.01, 0.03, 0.1, 0.2, 0.3]
