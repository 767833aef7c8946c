description: >-
  The amplitude, power and phase spectra of frames, with their average so far and its peak. A frame
  of `frame_size` samples is windowed and padded to `fft_size`. `corrected` makes a tone read its
  true amplitude; without it the FFT is divided by its size, whatever the window. The phase is in
  degrees, and 0 in an empty bin. `average` is the RMS of `amplitude` over the frames, and `peak`
  its highest bin from `low` to `high`, in the unit of `spacing`, the distance between bins.
params:
  length: 256
  size: length
  window: hann
  one_sided: true
  corrected: true
  spacing: 1
  low: 0
  high: inf
  bins: size // 2 + 1 if one_sided else size
  doubled: ((size - 1) // 2 if corrected else size // 2) if one_sided else 0
  sides: concat(1, 2 * ones(doubled), ones(bins - 1 - doubled))
  first: min(ceil(max(low, 0) / spacing), bins - 1)
aliases: {frame_size: length, fft_size: size}
checks:
  size: size >= length
  one_sided: [true, false]
  corrected: [true, false]
  spacing: spacing > 0
  high: high >= low
inputs:
  x: {shape: length}
outputs: {amplitude: amplitude, power: power, phase: phase, average: average, peak: peak}
blocks:
  taper: {type: window, window: window, unit_sum: corrected, in: x}
  fft: {type: fft, size: size, one_sided: one_sided, in: taper}
  magnitude: {type: abs, in: fft}
  amplitude: {type: gain, value: sides if corrected else sides / size, label: scale, in: magnitude}
  squared: {type: power, in: amplitude}
  power: {type: gain, value: 1 / sides, label: 1/2, in: squared}
  radians: {type: angle, in: fft}
  degrees: {type: gain, value: 180 / pi, in: radians}
  top: {type: largest, in: magnitude}
  rounding: {type: gain, value: 1e-12, in: top}
  filled: {type: compare, test: ">", in: [magnitude, rounding]}
  zero: {type: constant, value: 0}
  phase: {type: select, in: [filled, degrees, zero]}
  total: {type: add, in: [squared, earlier]}
  earlier: {type: delay, in: total}
  frames: {type: ramp, start: -1}
  mean_square: {type: divide, in: [total, frames]}
  average: {type: sqrt, in: mean_square}
  band: {type: slice, start: first, stop: "max(floor(min(high / spacing, bins)), first) + 1", in: average}
  highest: {type: largest_index, in: band}
  offset: {type: constant, value: first}
  bin: {type: add, in: [highest, offset]}
  peak: {type: gain, value: spacing, in: bin}
