description: >-
  Measures the spectrum of an analog signal, through an anti-alias filter and an ADC. The default
  input has tones of 1 V at 1 and 5 kHz. The filter takes out the second; with cutoff=20000 it shows
  as an alias at 3 kHz.
defaults: {fs: 8000, samples: 4 * length}
params:
  cutoff: 0.425 * fs
  order: 8
  bits: 12
  range: [-2.5, 2.5]
  length: 256
  hop: length
  size: length
  window: hann
  frequencies: [1000, 5000]
aliases: {frame_size: length, fft_size: size}
checks:
  frequencies: {if: len(frequencies) > 2, warn: only the first two are used}
inputs:
  x: {rate: any, default: tones}
outputs:
  average: analyser.average
  amplitude: analyser.amplitude
  power: analyser.power
  phase: analyser.phase
  peak: analyser.peak
show:
  x:
    {as: spectrum, label: The analog input, upto: fs, peaks: 2, scale: linear, style: stems,
     marks: {fs/2: fs / 2}}
  average: hidden
  amplitude:
    {as: bins, label: "What the analyser finds, after the filter and the ADC", spacing: fs / size,
     peaks: 1}
  power: {as: bins, label: The same as power, spacing: fs / size, of: power}
  phase: hidden
  peak: {as: last, label: Highest line, unit: Hz}
blocks:
  first: {type: cosine, frequency: "frequencies[0]", analog: true}
  second: {type: cosine, frequency: "frequencies[1]", analog: true}
  tones: {type: add, in: [first, second]}
  source: {type: analog_input, in: x}
  anti_alias:
    {type: analog_filter, family: elliptic, order: order, cutoff: cutoff, ripple: 0.05, atten: 80, in: source}
  adc: {type: adc, bits: bits, range: range, in: anti_alias}
  volts: {type: dac, bits: bits, range: range, hold: false, label: decoder, in: adc}
  analyser: {type: spectrum_analyser, frame_size: length, hop: hop, fft_size: size, window: window, in: volts}
