description: >-
  CD recording: an anti-alias filter and a 16-bit ADC for each channel, and a multiplexer. The
  stream has 1,411,200 bits a second. The disc's channel coding is not modelled.
fs: 44100
oversample: 16
defaults: {samples: 4096}
params: {channels: 2, bits: 16, frequencies: [997, 3001], amplitude: 0.999, dither: 0}
inputs:
  x: {rate: any, shape: [channels], default: stereo, label: microphones}
outputs: {y: multiplexer}
show:
  x: {as: frames, label: The microphones, unit: Amplitude, start: 88 / fs, stop: 132 / fs}
  adc: {plot: false}
  y: {label: "The multiplexed stream: left, right, left, right", unit: Code, style: stems,
      start: 88 / fs, stop: 132 / fs, spectrum: false}
  floor: {signal: adc, element: 0, as: spectrum, start: 500 / fs, range: 160, peaks: 1,
          label: "The codes of the left channel, and their quantization noise"}
measures:
  bits_a_second: bit_rate(y, bits)
  sinad_db: sinad(y[::channels][500:], frequencies[0])
blocks:
  left: {type: sine, frequency: "frequencies[0]", amplitude: amplitude, analog: true}
  right: {type: sine, frequency: "frequencies[1]", amplitude: amplitude, analog: true}
  stereo: {type: stack, in: [left, right]}
  source: {type: analog_input, in: x}
  anti_alias:
    {type: analog_filter, family: elliptic, order: 11, cutoff: 20000, ripple: 0.05, atten: 96, in: source}
  adc: {type: adc, bits: bits, coding: twos_complement, dither: dither, in: anti_alias}
  multiplexer: {type: unframe, in: adc}
