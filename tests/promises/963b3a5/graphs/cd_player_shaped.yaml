flowdsp: 1
name: cd_player_shaped
description: "A CD player that gets 16 bits from a 14-bit DAC, by oversampling and a first-order noise-shaping loop. With order=0 it gets 15. A third-order Bessel filter follows the DAC."
defaults: {fs: 44100, samples: 8192}
params: {frequency: 997, amplitude: 6000 / 8192, bits: 14, order: 1}
inputs: {x: {default: tone}}
outputs: {y: anti_image, samples: shaper, error: error}
show: {error: spectrum}
measures: {effective_bits: "log2(2 / sqrt(12) / rms(error[len(error) // 8:], band=fs / 2))"}
blocks:
  tone: {type: sine, frequency: frequency, amplitude: amplitude}
  disc: {type: quantize, in: x, format: Q15}
  interpolator: {type: interpolator, factor: 4, in: disc}
  shaper: {type: sigma_delta, order: order, bits: bits, in: interpolator}
  dac: {type: dac, bits: bits, in: shaper.code}
  anti_image: {type: analog_filter, family: bessel, order: 3, cutoff: 30000, in: dac}
  error: {type: add, in: [shaper, -interpolator]}
