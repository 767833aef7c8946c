flowdsp: 1
name: speech_denoiser
description: "A Hamming lowpass that takes the hiss above the voice out of speech (Tan & Jiang, section 7.4.2). The book's project has passband 1600 and stopband 1800."
defaults: {fs: 8000, duration: 1}
params: {passband: 1800, stopband: passband + 200, taps: 2 * ceil(1.65 * fs / (stopband - passband) - 0.500001) + 1}
checks: {stopband: "stopband > passband"}
inputs: {x: {default: noisy}}
outputs: {y: lowpass}
measures: {snr_in_db: "snr(speech, noisy)", snr_out_db: "snr(speech, y, delay=taps // 2, skip=taps)"}
blocks:
  lowpass: {type: fir, band: lowpass, taps: taps, cutoff: (passband + stopband) / 2, in: x}
  speech: {type: synthetic_vowel}
  hiss: {type: noise, std: 0.05}
  noisy: {type: add, in: [speech, hiss]}
