description: >-
  A CD player that gets 16 bits from a 14-bit DAC, by oversampling and a first-order noise-shaping
  loop. With order=0 it gets 15. A third-order Bessel filter follows the DAC.
defaults: {fs: 44100, samples: 8192}
params: {frequency: 997, amplitude: 6000 / 8192, bits: 14, order: 1}
inputs:
  x: {default: tone}
outputs: {y: anti_image, samples: shaper, error: error}
show:
  x: {plot: false}
  samples: {plot: false}
  y: {label: The output, start: 200 / fs, stop: 260 / fs, spectrum: false}
  rounding: {signal: error, label: The requantizer's error, start: 200 / fs, stop: 260 / fs,
             spectrum: false, guides: {one step of the DAC: 2^(1 - bits)}}
  error: {as: spectrum, size: 1024, marks: {end of the audio band: fs / 2},
          label: "Its spectrum, which the loop tilts away from the audio band"}
measures:
  effective_bits: log2(2 / sqrt(12) / rms(error[len(error) // 8:], band=fs / 2))
blocks:
  tone: {type: sine, frequency: frequency, amplitude: amplitude}
  disc: {type: quantize, format: Q15, in: x}
  interpolator: {type: interpolator, factor: 4, in: disc}
  shaper: {type: sigma_delta, order: order, bits: bits, in: interpolator}
  dac: {type: dac, bits: bits, in: shaper.code}
  anti_image: {type: analog_filter, family: bessel, order: 3, cutoff: 30000, in: dac}
  error: {type: add, in: [shaper, -interpolator]}
