seed: 3
title: Each kind of row that format 3 adds

channels:
  fading: {model: rayleigh, realizations: 2}
  station: {model: rayleigh, realizations: 2, tx_antennas: 2, downlink: true}
  own: {model: "mine:drop", realizations: 2, spread: 0.5}

algorithms:
  primary: {method: opt-igs, proper_users: [1]}
  formula: {method: "mine:alone", own_rates: true}
  table: {method: "mine:from_table", tables: tables}

studies:
  antennas: &base {channels: fading, algorithms: [ms-pgs, ms-igs], snr_db: 10, evm_percent: 30, kappa: 0.5, rx_antennas: 2, tx_antennas: 2}
  skewed: {<<: *base, algorithms: [ms-igs], iq_gain_db: 1, iq_phase_deg: 5}
  downlink: {channels: station, algorithms: [wmmse, rs-igs], snr_db: 10, objective: sum-rate}
  split: {channels: fading, algorithms: [rs-pgs, rs-igs], snr_db: 13, cross_gain_db: 5, figure: {bounds: [rs-igs], legend: above}}
  secondary: {channels: fading, algorithms: [primary, formula], snr_db: 10, alpha: [0, 1], objective: {name: sum-rate, min_rates: [0.2, 0]}}
  fair: {channels: own, algorithms: [ms-igs, table], snr_db: 10, objective: {function: "mine:fair"}, metric: "mine:difference"}
