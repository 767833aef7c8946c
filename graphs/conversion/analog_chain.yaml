description: >-
  The whole chain: anti-alias filter, sample-and-hold, ADC, digital filter, DAC and anti-image filter.
  A tone at f comes out as lines at |f + k fs|. The digital filter b / a works on the signed codes.
defaults: {fs: 8000, samples: 48}
params: {frequency: 1000, amplitude: 1, cutoff: 3400, order: 2, bits: 16, range: [-2, 2], b: [1], a: [1]}
inputs:
  x: {rate: any, default: tone}
outputs: {y: anti_image, source: source, samples: sampler, stairs: dac}
show:
  x: {plot: false}
  source: {label: input, spectrum: false, stop: 24 / fs}
  samples: {label: filtered and sampled, over: source, style: dots}
  stairs: {label: DAC output, spectrum: false, stop: 24 / fs}
  y: {label: after the anti-image filter, over: stairs}
  images: {signal: stairs, as: spectrum, label: DAC output, style: stems, start: 8 / fs, upto: 2.5 * fs,
           range: 60, peaks: 5, guides: {droop of the hold: db(amplitude * sinc(f / fs))}}
  smoothed: {signal: y, as: spectrum, label: after the anti-image filter, over: images, style: stems,
             start: 8 / fs}
measures:
  tone: amplitude(y[len(y) // 3:], frequency)
  image_or_alias: amplitude(y[len(y) // 3:], abs(fs - frequency))
blocks:
  tone: {type: sine, frequency: frequency, amplitude: amplitude, analog: true}
  source: {type: analog_input, in: x}
  anti_alias: {type: analog_filter, order: order, cutoff: cutoff, in: source}
  sampler: {type: sample_hold, in: anti_alias}
  adc: {type: adc, bits: bits, range: range, coding: twos_complement, in: sampler}
  digital: {type: filter, b: b, a: a, in: adc}
  dac: {type: dac, bits: bits, range: range, coding: twos_complement, in: digital}
  anti_image: {type: analog_filter, order: order, cutoff: cutoff, in: dac}
