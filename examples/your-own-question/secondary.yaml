results: results/secondary
channels:
  z: {model: rician, rician_factor: 10, realizations: 100, mean_gain: [[1, 0], [1, 1]]}
algorithms:
  improper: {method: opt-igs, proper_users: [1], label: Improper secondary user}
  formula: {method: secondary:proper_limit, own_rates: true, label: Closed form}
studies:
  secondary:
    channels: z
    algorithms: [opt-pgs, improper, formula]
    snr_db: [10, 15, 20, 25, 30]
    alpha: [0, 1]
    objective: {name: sum-rate, min_rates: [1.5, 0]}
    figure: {y_label: Mean rate of the secondary user (bit/s/Hz), legend: upper-left}
