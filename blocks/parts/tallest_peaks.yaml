description: >-
  The input at each of its peaks that has no taller one within `reach` seconds, and 0 elsewhere
  (the first rule of Hamilton, 2002). Peaks are compared at about 100 Hz.
defaults: {fs: 360}
params: {reach: 0.2, factor: "max(1, int(fs / 100))"}
inputs: [x]
outputs: {y: kept}
blocks:
  next:    {type: advance, in: x}
  # A peak in the first 40 ms is the filters' response to the start.
  peaks:   x if x > x[n - 1] and x >= next and t > 0.04 else 0
  coarse:  downsample(largest(tapped_delay(peaks, taps=factor)), factor=factor, phase=factor - 1)
  tallest: largest(samples_around(coarse, reach=reach))
  kept:    peaks if peaks >= repeat(tallest, factor=factor) else 0
