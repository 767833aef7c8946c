description: >-
  A CD player with an interpolating DAC: up by 4, a 97-tap lowpass, a 14-bit DAC and a gentle analog
  filter. The first image moves from near 44.1 kHz to near 176.4 kHz. Without makeup the level is
  a quarter.
defaults: {fs: 44100, samples: 2048}
params: {frequency: 16000, amplitude: 0.5, bits: 14, makeup: true, cutoff: 40000, order: 3, volume: 1}
inputs:
  x: {default: tone}
outputs: {y: amplifier, samples: interpolator, stairs: dac}
show:
  x: {as: spectrum, copies: true, upto: 5 * fs, style: stems, range: 90, marks: {fs: fs, 4 fs: 4 * fs},
      label: "The disc's samples, with an image on each side of every multiple of fs"}
  samples: {as: spectrum, copies: true, upto: 5 * fs, style: stems, range: 90, start: 64 / fs,
            same_scale: x, label: "Interpolated by 4, which leaves the images around 4 fs"}
  stairs: {as: spectrum, upto: 5 * fs, style: stems, range: 90, start: 64 / fs, same_scale: x,
           label: DAC output}
  y: {as: spectrum, over: stairs, style: stems, start: 64 / fs, label: after the analog filter}
blocks:
  tone: {type: sine, frequency: frequency, amplitude: amplitude}
  disc: {type: quantize, format: Q15, in: x}
  interpolator:
    {type: interpolator, factor: 4, passband: fs * 160 / 441, method: hamming, makeup: makeup, in: disc}
  code: {type: adc, bits: bits, label: encoder, in: interpolator}
  dac: {type: dac, bits: bits, in: code}
  anti_image: {type: analog_filter, order: order, cutoff: cutoff, in: dac}
  amplifier: {type: gain, value: volume, in: anti_image}
