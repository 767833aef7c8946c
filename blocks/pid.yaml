description: >-
  A PID controller of the error x, kp + ki / s + kd s / (1 + smoothing s), with s = fs (1 - 1/z) and
  times in seconds. The output stays from `low` to `high`. What is cut off there leaks out of the
  integral at the rate `unwind`, in 1/s, so that it does not wind up; 0 turns that off. Without
  limits the block is linear.
params:
  kp: 1
  ki: 0
  kd: 0
  smoothing: abs(kd / kp) / 10 if kp != 0 else 0
  low: -inf
  high: inf
  unwind: abs(ki / kp) if abs(ki) < abs(kp) * fs else (fs if ki != 0 else 0)
checks: {smoothing: smoothing >= 0, high: high >= low, unwind: 0 <= unwind <= fs}
inputs: [x]
outputs: [y, integral]
blocks:
  intake:   ki * x + unwind * (y - wanted)[n-1] if low > -inf or high < inf else ki * x
  integral: intake * (1 / fs) + integral[n-1]
  slope:    one_pole(fs * (x - x[n-1]), pole=smoothing / (smoothing + 1 / fs))
  wanted:   kp * x + integral + kd * slope
  y:        {type: clip, low: low, high: high, in: wanted}
