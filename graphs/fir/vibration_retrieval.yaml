description: >-
  A Hamming bandpass that recovers a vibration at 35 to 50 Hz from a noisy accelerometer (Tan &
  Jiang, section 7.4.3).
defaults: {fs: 1000, duration: 4}
params:
  cutoff: [25, 60]
  width: 20
  # Tan & Jiang use 167 taps at 1000 Hz; 0.02 dB and 50 dB take 171.
  taps: 2 * ceil(1.66 * fs / width - 0.5) + 1
checks: {width: width > 0}
inputs:
  x: {default: noisy}
outputs: {y: bandpass}
show:
  x: {label: Noisy vibration, close_up: only, spectrum: false}
  y: {label: "Filtered, without its delay", delay: taps // 2 / fs, spectrum: false}
  before: {signal: x, as: spectrum, label: noisy, peaks: 1, marks: {cutoffs: cutoff}}
  after: {signal: y, as: spectrum, label: filtered, over: before}
measures:
  snr_in_db: snr(line, noisy)
  snr_out_db: snr(line, y, delay=taps // 2, skip=taps)
blocks:
  bandpass: {type: fir, band: bandpass, taps: taps, cutoff: cutoff, in: x}
  line:     {type: sine, frequency: 42}
  rattle:   {type: noise, std: 0.7}
  noisy:    {type: add, in: [line, rattle]}
