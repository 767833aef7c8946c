description: >-
  The power of the last `size` samples beyond that of a steady background, such as hiss or a dial
  tone. The background is twice the least power of late (after Martin's minimum statistics).
defaults: {fs: 8000}
params:
  size: 144
  spans: 16           # how many times `size` samples it looks back
inputs: [x]
outputs: {y: excess}
blocks:
  now:     {type: recent_power, size: size, in: x}
  # Until the filters have filled, the power is too low to be taken for the background.
  filled:  now if n >= 2 * size else 1e30
  sampled: {type: downsample, factor: size, in: filled}
  # Two tones beat, so each span is joined with the one before.
  joined:  (sampled + delay(sampled, initial=1e30)) / 2
  history: {type: tapped_delay, taps: spans, initial: 1e30, in: joined}
  least:   repeat(smallest(history), factor=size)
  excess:  max(now - 2 * least, 0)
