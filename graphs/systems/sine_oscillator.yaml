description: >-
  A sine from two delays and one gain, with no input. y(n) = 2 cos(W) y(n - 1) - y(n - 2), started so
  that y(n) = amplitude sin(W n), where W = 2 pi frequency / fs.
defaults: {fs: 8000, samples: 64}
params: {frequency: 440, amplitude: 1}
checks: {frequency: 0 < frequency < fs / 2}
outputs: {y: sum}
show:
  y:
    {label: Output, spectrum: false,
     guides: {the exact sine: amplitude * sin(2 * pi * frequency * t)}}
blocks:
  sum:  {type: add, in: [back, -y2]}
  y1:   {type: delay, initial: -amplitude * sin(2 * pi * frequency / fs), in: sum}
  y2:   {type: delay, initial: -amplitude * sin(4 * pi * frequency / fs), in: y1}
  back: {type: gain, value: 2 * cos(2 * pi * frequency / fs), in: y1}
