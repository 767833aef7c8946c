description: >-
  A message on a carrier, recovered by sampling far below the carrier. The rate makes the carrier k
  times fs/2. An odd k reverses the spectrum, and an oscillator at fs/2 turns it back. The input is
  the message.
defaults: {fs: "2 * carrier / max(floor(carrier / bandwidth + 1e-9), 1)", samples: 16}
oversample: 256
params: {carrier: 100000, bandwidth: 4000, phase: 0, offset: 1, depth: 0.8, frequency: 1000}
inputs:
  x: {rate: any, default: am}
outputs: {y: restored, samples: sampler, bandpass: modulator}
show:
  x: {plot: false}
  bandpass: {label: modulated carrier, spectrum: false, close_up: false}
  samples: {over: bandpass, style: dots}
  message: {spectrum: false}
  y: {label: recovered, over: message, style: dots}
  band: {signal: bandpass, as: spectrum, style: stems, scale: linear, window: false, peaks: 1,
         upto: carrier + 2 * bandwidth, label: The message on its carrier}
  copies: {signal: samples, as: spectrum, style: stems, scale: linear, window: false, copies: true,
           upto: carrier + 2 * bandwidth, marks: {carrier: carrier},
           label: "The samples: the band is copied every fs, all the way down to baseband"}
  baseband: {signal: y, as: spectrum, style: stems, scale: linear, window: false, peaks: 2,
             label: "Baseband, 0 to fs/2, turned the right way round: the message"}
blocks:
  tone: {type: sine, frequency: frequency, amplitude: depth, analog: true}
  bias: {type: constant, value: offset}
  am: {type: add, in: [bias, tone]}
  message: {type: analog_input, in: x}
  carrier: {type: cosine, frequency: carrier, phase: phase, analog: true}
  modulator: {type: multiply, in: [message, carrier]}
  sampler: {type: sample_hold, in: modulator}
  oscillator: {type: cosine, frequency: round(2 * carrier / fs) % 2 * fs / 2}
  restored: {type: multiply, in: [sampler, oscillator]}
