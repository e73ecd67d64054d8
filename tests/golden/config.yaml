# Every method, through the whole job. A study's name and its algorithms' names are keys in numbers.json.
seed: 11
channels:
  two: {model: rayleigh, realizations: 2}
  three: {model: rician, users: 3, realizations: 1, rician_factor: 2, mean_gain: 0.5}
  downlink: {model: rayleigh, realizations: 1, users: 3, tx_antennas: 2, downlink: true}
algorithms:
  own: {method: "drawn:design"}
  by-rate: {method: ms-igs, profile: rate}
  pgs-cvxpy: {method: pgs, backend: cvxpy}
  s-cvxpy: {method: s-igs, backend: cvxpy}
  fp-cvxpy: {method: fp-igs, backend: cvxpy, max_iterations: 2}
  i-cvxpy: {method: i-igs, backend: cvxpy}
studies:
  distorted:
    channels: two
    algorithms: [pgs, s-igs, fp-igs, i-igs, ms-igs, ms-pgs, by-rate, opt-pgs, opt-igs, own, pgs-cvxpy, s-cvxpy, fp-cvxpy, i-cvxpy]
    snr_db: 12
    hwd_variance: 0.2
    kappa: 0.7
    hwd_phase_deg: 30
    cross_gain_db: -2
    alpha: [2, 1]
  three:
    channels: three
    algorithms: [pgs, s-igs, fp-igs, ms-igs, opt-pgs, own]
    snr_db: 5
    noise: [1, 2, 0.5]
  region: {kind: region, channels: two, realization: 1, algorithms: [pgs, fp-igs], snr_db: 10, points: 4}
  sum: &priced
    channels: two
    objective: {name: sum-rate, min_rates: 0.1}
    algorithms: [ms-igs, ms-pgs, opt-pgs, opt-igs]
    snr_db: 8
    hwd_variance: 0.2
    kappa: 0.7
  efficiency: {<<: *priced, objective: {name: energy-efficiency, circuit_power: 2}}
  least: {<<: *priced, objective: {name: min-power, min_rates: [0.5, 0.2]}}
  baseline: {<<: *priced, objective: sum-rate, algorithms: [wmmse]}
  antennas: {<<: *priced, objective: max-min, algorithms: [ms-igs, ms-pgs], rx_antennas: 2, iq_phase_deg: [0, 5]}
  downlink: {<<: *priced, objective: sum-rate, channels: downlink, algorithms: [ms-igs, ms-pgs, wmmse]}
  shared: {<<: *priced, objective: max-min, algorithms: [tdma, ts-pgs, ts-igs], vary: {peak: 3}}
  split: {<<: *priced, objective: max-min, algorithms: [rs-pgs, rs-igs], snr_db: 15, alpha: [2, 1], csi_error: [0, 0.1]}
  split-sum: {<<: *priced, algorithms: [rs-pgs, rs-igs], snr_db: 15}
  split-efficiency: {<<: *priced, objective: {name: energy-efficiency, circuit_power: 20}, algorithms: [rs-pgs, rs-igs]}
  split-least: {<<: *priced, objective: {name: min-power, min_rates: [0.5, 0.4]}, algorithms: [rs-pgs, rs-igs]}
  split-antennas: {<<: *priced, objective: max-min, algorithms: [rs-pgs, rs-igs], tx_antennas: 2}
  scored: {<<: *priced, objective: max-min, algorithms: [fp-igs, tdma], csi_error: 0.1, constellation: qpsk}
