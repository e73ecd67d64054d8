results: results/cell
channels:
  pairs: {model: cell:drop, users: 4, realizations: 300, radius: 60}
studies:
  cell:
    kind: cdf
    channels: pairs
    algorithms: [ms-pgs, ms-igs]
    power_dbm: 10
    noise_dbm: -104
    metric: symmetric_rate
    figure: {legend: lower-right}
