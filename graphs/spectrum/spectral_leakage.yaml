description: >-
  Shows a tone leaking into other bins when a frame holds no whole number of its cycles. `plain` has
  no window; `windowed` has a lower and wider peak, and far less leakage. With `corrected`, the
  window's loss of amplitude is made up for.
defaults: {fs: 8000, samples: length}
params: {frequency: 1000, amplitude: 2, length: 51, window: triangular, corrected: false}
aliases: {size: length}
inputs:
  x: {default: tone}
outputs: {plain: plain.average, windowed: windowed.average}
show:
  x: {label: Input, spectrum: false}
  plain: {as: bins, label: Without a window, spacing: fs / length, marks: {the tone: frequency}}
  windowed:
    {as: bins, label: With a window, spacing: fs / length, marks: {the tone: frequency},
     same_scale: plain}
blocks:
  tone: {type: sine, frequency: frequency, amplitude: amplitude}
  collect: {type: frame, size: length, in: x}
  plain: {type: frame_spectrum, frame_size: length, window: rectangular, corrected: corrected, in: collect}
  windowed: {type: frame_spectrum, frame_size: length, window: window, corrected: corrected, in: collect}
