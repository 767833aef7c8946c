description: >-
  Splits a telephone line into the bands of the row tones and the column tones, and measures the
  power that they must be most of. Dial tones (350 to 480 Hz) and what lies above the keys count
  only where they are not steady, as in speech.
defaults: {fs: 8000}
params: {size: 144}
inputs: [x]
outputs: [rows, columns, power]
blocks:
  voice:   {type: iir, band: bandstop, method: elliptic, order: 4, ripple: 0.2, atten: 40,
            cutoff: [290, 570], in: x}
  keys:    {type: iir, band: lowpass, method: chebyshev1, order: 5, ripple: 0.1, cutoff: 1700,
            in: voice}
  rows:    {type: iir, band: lowpass, method: elliptic, order: 5, ripple: 0.2, atten: 30,
            cutoff: 1000, in: keys}
  columns: {type: iir, band: highpass, method: elliptic, order: 5, ripple: 0.2, atten: 30,
            cutoff: 1140, in: keys}
  dial:    {type: iir, band: bandpass, order: 3, cutoff: [290, 570], in: x}
  hiss:    {type: iir, band: highpass, method: elliptic, order: 5, ripple: 0.5, atten: 30,
            cutoff: 1850, in: x}
  power:   recent_power(keys, size=size) + unsteady_power(dial, size=size)
             + unsteady_power(hiss, size=size)
