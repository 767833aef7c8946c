description: >
  A train of bell-shaped pulses, a stand-in for heartbeats.
  `period` and the standard deviation `width` are in samples; each peak is in mid-period.
defaults: {samples: 4 * period}
params: {period: 500, width: 6, amplitude: 1}
checks: {period: period >= 1 and period == int(period), width: width > 0}
outputs: {y: pulses}
blocks:
  pulses:
    type: sequence
    values: amplitude * exp(-((range(period) - period // 2) / width)^2 / 2)
    repeat: true
