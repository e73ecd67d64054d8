results: results/fairness
channels:
  fading: {model: rayleigh, realizations: 100}
studies:
  fairness: &fairness
    channels: fading
    algorithms: [ms-pgs, ms-igs]
    snr_db: [0, 10, 20, 30]
    objective: {function: fairness:log_rates}
    figure: {y_label: Mean sum of the log rates, legend: upper-left}
  jain:
    <<: *fairness
    metric: fairness:jain_index
    figure: {y_label: Mean of Jain's index, legend: lower-right}
