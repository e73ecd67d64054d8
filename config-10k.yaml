# config.yaml with 10,000 realizations, and ms-igs in place of the certified methods.
title: Improper signaling on the two-user interference channel with hardware distortion
description: >-
  This run repeats the numerical study of Soleymani, Lameiro, Santamaria and Schreier, “Improper Signaling for SISO
  Two-user Interference Channels with Additive Asymmetric Hardware Distortion” (arXiv:1901.05821), and goes beyond it.
  The studies fig2 to fig8 have the settings of the paper's Figs. 2 to 8.
seed: 2019
results: results-10k
realizations_per_shard: 2500
claims: true

channels:
  fading: {model: rayleigh, users: 2, realizations: 10000}
  H1:
    matrix:
      - [1.4070@0.2721rad, 0.9288@1.8320rad]
      - [0.9288@1.8320rad, 1.7367@1.1136rad]
  H2:
    matrix:
      - [0.3764@1.4381rad, 0.4029@0.9486rad]
      - [1.8542@2.8153rad, 0.6277@2.3697rad]

algorithms:
  # The paper's 20 iterations often stop short on these channels, which would dent a region's boundary.
  fp-long: {method: fp-igs, max_iterations: 200, label: FP-IGS}
  # The usual relaxation is loose at unequal weights, which leaves steps in a region. A valid cut tightens it.
  i-tight: {method: i-igs, relaxation: tight, label: I-IGS (tight)}

diagrams:
  fig1: channel-model
  fig9: power-plane

studies:
  fig2:
    title: Symmetric rate against the SNR, with ideal devices
    kind: sweep
    channels: fading
    algorithms: [pgs, s-igs, fp-igs, i-igs, ms-igs]
    snr_db: [0, 5, 10, 15, 20, 25, 30]
    x: snr_db
    figure:
      caption: Mean symmetric rate against the SNR, with ideal devices and Rayleigh fading.

  fig3:
    title: Rate regions of the channel H1, with ideal devices
    kind: region
    channels: H1
    algorithms: [pgs, s-igs, fp-long, i-igs, i-tight, ms-igs]
    power: [1, 10]
    time_sharing: [pgs, fp-long]
    figure:
      hide: [i-tight]
      caption: >-
        Rate regions of the channel H1 with ideal devices, at P = 1 and P = 10, with time sharing. The steps of I-IGS
        come from its loose relaxation; I-IGS (tight) adds one valid constraint for each user.

  fig4:
    title: Rate regions of the channel H1, under maximally improper distortion
    kind: region
    channels: H1
    algorithms: [pgs, s-igs, fp-long, ms-igs]
    power: 1
    hwd_variance: [0.2, 0.5]
    kappa: 1
    figure:
      caption: Rate regions of the channel H1 at P = 1, under maximally improper distortion.

  fig5:
    title: Rate regions of the channel H2, under proper distortion
    kind: region
    channels: H2
    algorithms: [pgs, s-igs, fp-long, ms-igs]
    power: 1
    hwd_variance: [0.5, 1]
    kappa: 0
    time_sharing: [pgs, s-igs, fp-long]
    figure:
      caption: Rate regions of the channel H2 at P = 1, under proper distortion, with time sharing.

  fig6:
    title: Symmetric rate against the strength of the distortion
    kind: sweep
    channels: fading
    algorithms: [pgs, s-igs, fp-igs, i-igs, ms-igs]
    power: 20
    hwd_variance: [0, 0.1, 0.2, 0.4, 0.6, 0.8, 1]
    kappa: [0, 1]
    x: hwd_variance
    figure:
      caption: Mean symmetric rate against the variance of proper and of maximally improper distortion, at P = 20.

  fig7:
    title: Symmetric rate against the circularity of the distortion
    kind: sweep
    channels: fading
    algorithms: [pgs, s-igs, fp-igs, i-igs, ms-igs]
    power: 20
    hwd_variance: [0.5, 1]
    kappa: [0, 0.2, 0.4, 0.6, 0.8, 0.9, 1]
    x: kappa
    figure:
      caption: Mean symmetric rate against the circularity of the distortion, at P = 20.

  fig8:
    title: Symmetric rate against the SNR, under improper distortion
    kind: sweep
    channels: fading
    algorithms: [pgs, s-igs, fp-igs, i-igs, ms-igs]
    snr_db: [0, 5, 10, 15, 20, 25, 30]
    hwd_variance: [0.5, 1]
    kappa: 0.9
    x: snr_db
    figure:
      caption: Mean symmetric rate against the SNR, under distortion of circularity 0.9.

  # These three lie on points of fig6, and the first and the last reuse its shards.
  gap:
    title: How far each algorithm falls short, channel by channel
    kind: gap
    channels: fading
    algorithms: [pgs, s-igs, fp-igs, i-igs, ms-igs]
    power: 20
    hwd_variance: [0, 0.4]
    kappa: 1
    figure:
      caption: Distribution over the channels of each method's gap to MS-IGS, at P = 20.

  convergence:
    title: How the algorithms converge on one channel
    kind: convergence
    channels: fading
    realization: 0
    algorithms: [pgs, s-igs, fp-igs, i-igs, ms-igs]
    power: 20
    hwd_variance: [0, 0.4]
    kappa: 1
    figure:
      caption: >-
        The objective after each iteration, on the first fading channel at P = 20. S-IGS maximises the least gain over
        PGS, so its objective can fall.

  runtime:
    title: Symmetric rate against computing time
    kind: runtime
    channels: fading
    algorithms: [pgs, s-igs, fp-igs, i-igs, ms-igs]
    power: 20
    hwd_variance: [0, 0.4]
    kappa: 1
    figure:
      caption: Mean symmetric rate against the time for one solve, at P = 20.
