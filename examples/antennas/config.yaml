# The run behind docs/findings/antennas.md. After it, `python tables.py` prints that page's tables.
seed: 2019

channels:
  fading: {model: rayleigh, realizations: 30}
  cell: {model: rayleigh, realizations: 30, tx_antennas: 4, downlink: true}

algorithms:
  longer: {method: ms-pgs, starts: 160, label: MS-PGS with 160 starts}

studies:
  one-antenna: &gain
    title: The gain of improper signals with one antenna
    channels: fading
    algorithms: [ms-pgs, ms-igs]
    snr_db: 20
    evm_percent: 8
    users: [2, 3, 4, 6, 8]
    show: gain_percent
    figure: &look {title: One antenna, y_label: Gain of improper signals (%), legend: none}
  two-antennas:
    <<: *gain
    title: The gain with 2×2 antennas
    rx_antennas: 2
    tx_antennas: 2
    figure: {<<: *look, title: 2×2 antennas}
  four-antennas:
    <<: *gain
    title: The gain with 4×4 antennas
    rx_antennas: 4
    tx_antennas: 4
    users: [2, 3, 4, 5, 6, 8, 10]
    figure: {<<: *look, title: 4×4 antennas}
  downlink:
    <<: *gain
    title: The gain on a downlink with four transmit antennas
    channels: cell
    users: [2, 3, 4, 5, 6, 8]
    figure: {<<: *look, title: A downlink with four antennas}
  sum-rate:
    <<: *gain
    title: The gain in the sum rate with 2×2 antennas
    rx_antennas: 2
    tx_antennas: 2
    users: [2, 4, 6]
    objective: sum-rate
    figure: {<<: *look, title: The sum rate with 2×2 antennas}

  more-starts:
    title: Whether more starts would let proper signals catch up
    channels: fading
    algorithms: [ms-pgs, longer, ms-igs]
    snr_db: 20
    evm_percent: 8
    users: 4
    rx_antennas: 4
    tx_antennas: 4

  imbalance:
    title: The cost of an I/Q imbalance that the design ignores
    channels: fading
    algorithms: [ms-pgs, ms-igs]
    snr_db: 20
    evm_percent: 8
    users: 6
    rx_antennas: 2
    tx_antennas: 2
    iq_phase_deg: [0, 2, 5, 10, 20]
    iq_gain_db: [0, 1]
    curves: iq_gain_db
