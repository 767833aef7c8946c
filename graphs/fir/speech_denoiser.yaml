description: >-
  Takes the hiss above the voice out of speech, with an FIR lowpass designed with a Hamming window.
  A lower `passband`, such as 1600 Hz, removes more hiss and more of the voice. From Tan & Jiang,
  section 7.4.2.
defaults: {fs: 8000, duration: 1}
params:
  passband: 1800
  stopband: passband + 200
  # The rule of thumb gives 133 taps at 8000 Hz; 0.02 dB and 50 dB take 135.
  taps: 2 * ceil(1.65 * fs / (stopband - passband) - 0.500001) + 1
checks: {stopband: stopband > passband}
inputs:
  x: {default: noisy}
outputs: {y: lowpass}
show:
  x: {label: Noisy speech, close_up: only, spectrum: false}
  y: {label: "Filtered, without its delay", delay: taps // 2 / fs, spectrum: false}
  before: {signal: x, as: spectrum, label: noisy, marks: {passband edge: passband}}
  after: {signal: y, as: spectrum, label: filtered, over: before}
measures:
  snr_in_db: snr(speech, noisy)
  snr_out_db: snr(speech, y, delay=taps // 2, skip=taps)
blocks:
  lowpass: {type: fir, band: lowpass, taps: taps, cutoff: (passband + stopband) / 2, in: x}
  speech:  {type: synthetic_vowel}
  hiss:    {type: noise, std: 0.05}
  noisy:   {type: add, in: [speech, hiss]}
