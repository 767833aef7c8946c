description: >-
  The mean of every sample so far, y(n) = (n y(n - 1) + x(n)) / (n + 1).
  It is linear, but its gains change with time.
defaults: {samples: 200}
inputs:
  x: {default: readings}
outputs: {y: mean}
show:
  x: {label: readings, style: dots, spectrum: false}
  y: {label: mean so far, over: x, style: line}
blocks:
  n:        {type: ramp}
  count:    {type: ramp, start: -1, label: n + 1}
  y1:       {type: delay, in: mean}
  so_far:   {type: multiply, in: [y1, n]}
  sum:      {type: add, in: [x, so_far]}
  mean:     {type: divide, in: [sum, count]}
  readings: {type: noise, mean: 1, std: 0.5}
