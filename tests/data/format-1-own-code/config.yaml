seed: 3

channels:
  lab: {file: lab.csv}
  six: {model: rayleigh, users: 6, realizations: 1}

algorithms:
  own: {method: "mine:jittered", table: share.txt}
  slow: {method: s-igs, backend: cvxpy}

studies:
  measured:
    channels: lab
    algorithms: [pgs, s-igs, fp-igs, i-igs, ms-igs, opt-pgs, opt-igs, slow, own]
    snr_db: [10]
    hwd_variance: 0.2
    kappa: 0.5
  many:
    channels: six
    algorithms: [ms-igs]
    snr_db: 0
