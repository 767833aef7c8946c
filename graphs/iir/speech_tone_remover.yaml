description: >-
  Takes a whistle out of speech with a Chebyshev notch, and one more for each harmonic. Each notch
  loses `ripple` dB at about `bandwidth` / 2 to either side.
defaults: {fs: 8000, duration: 1}
params: {frequency: 360, harmonics: 1, bandwidth: 60, ripple: 0.5}
checks: {frequency: bandwidth / 2 < frequency < (fs - bandwidth) / 2}
inputs:
  x: {default: spoiled}
outputs: {y: notches}
show:
  x:
    {as: spectrum, label: speech with a whistle, size: ceil(fs / 8), range: 60,
     upto: 4 * harmonics * frequency, marks: {whistle: frequency}}
  y: {as: spectrum, label: after the notch, size: ceil(fs / 8), over: x}
blocks:
  notches: {type: harmonic_notches, frequency: frequency, harmonics: harmonics,
            bandwidth: bandwidth, ripple: ripple, in: x}
  speech:  {type: synthetic_vowel}
  whistle: {type: sine, frequency: frequency, amplitude: 0.3}
  spoiled: {type: add, in: [speech, whistle]}
