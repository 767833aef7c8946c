flowdsp: 1
name: cd_player
description: "A CD player with an interpolating DAC: up by 4, a 97-tap lowpass, a 14-bit DAC and a gentle analog filter. The first image moves from near 44.1 kHz to near 176.4 kHz. Without makeup the level is a quarter."
defaults: {fs: 44100, samples: 2048}
params: {frequency: 16000, amplitude: 0.5, bits: 14, makeup: true, cutoff: 40000, order: 3, volume: 1}
inputs: {x: {default: tone}}
outputs: {y: amplifier, samples: interpolator, stairs: dac}
show: {y: {as: spectrum, upto: 5 * fs}, samples: spectrum, stairs: {as: spectrum, upto: 5 * fs}}
blocks:
  tone: {type: sine, frequency: frequency, amplitude: amplitude}
  disc: {type: quantize, in: x, format: Q15}
  interpolator: {type: interpolator, factor: 4, passband: fs * 160 / 441, method: hamming, makeup: makeup, in: disc}
  code: {type: adc, bits: bits, in: interpolator, label: encoder}
  dac: {type: dac, bits: bits, in: code}
  anti_image: {type: analog_filter, order: order, cutoff: cutoff, in: dac}
  amplifier: {type: gain, value: volume, in: anti_image}
