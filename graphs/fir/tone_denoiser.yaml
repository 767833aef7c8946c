description: >-
  A Hamming lowpass that lifts a 500 Hz tone out of white noise (Tan & Jiang, section 7.4.1).
  The noise in its passband remains, so the SNR rises by 6.6 dB.
defaults: {fs: 8000, duration: 1}
params:
  passband: 800
  stopband: 1000
  # The rule of thumb gives 133 taps at 8000 Hz; 0.02 dB and 50 dB take 135.
  taps: 2 * ceil(1.65 * fs / (stopband - passband) - 0.500001) + 1
checks: {stopband: stopband > passband}
inputs:
  x: {default: noisy}
outputs: {y: lowpass}
show:
  x: {label: Noisy tone, close_up: only, spectrum: false}
  y: {label: "Filtered, without its delay", delay: taps // 2 / fs, spectrum: false}
  before: {signal: x, as: spectrum, label: noisy, peaks: 1, marks: {passband edge: passband}}
  after: {signal: y, as: spectrum, label: filtered, over: before}
measures:
  snr_in_db: snr(tone, noisy)
  snr_out_db: snr(tone, y, delay=taps // 2, skip=taps)
blocks:
  lowpass: {type: fir, band: lowpass, taps: taps, cutoff: (passband + stopband) / 2, in: x}
  tone:    {type: sine, frequency: 500, amplitude: sqrt(2)}
  hiss:    {type: noise, std: sqrt(0.1)}
  noisy:   {type: add, in: [tone, hiss]}
