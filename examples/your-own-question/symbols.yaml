results: results/symbols
channels:
  fading: {model: rayleigh, realizations: 200}
studies:
  symbols:
    channels: fading
    algorithms: [pgs, ms-igs]
    snr_db: [0, 10, 20, 30]
    metric: {function: symbols:error_rate, count: 1600}
    figure: {y_scale: log, y_label: Symbol error rate, legend: lower-left}
