description: >-
  Automatic gain control, which brings a real or complex signal to the RMS value `level`. It
  averages the power with a time constant of `seconds`.
params: {level: 1, seconds: 100 / fs, max_gain: 1e6}
checks: {level: level > 0, seconds: seconds > 0, max_gain: max_gain > 0}
inputs: [x]
outputs: [y, gain]
blocks:
  power:  one_pole(abs(x)^2, pole=exp(-1 / (seconds * fs)))
  # The average starts from 0. Dividing by its step response makes it right from the first sample.
  filled: one_pole(1, pole=exp(-1 / (seconds * fs)))
  gain:   level / max(sqrt(power / filled), level / max_gain)
  y:      x * gain
