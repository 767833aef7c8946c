description: >-
  A message sent by amplitude modulation through white noise, and recovered from the envelope. The
  channel runs at 16 fs. `cnr` is the carrier's power over that of the noise in a band of fs, in dB.
  Where `depth` times the message falls below -1, the envelope folds over and distorts it.
defaults: {fs: 8000, duration: 0.25}
params: {depth: 0.8, carrier: 2 * fs, cnr: 40}
checks: {depth: depth > 0, carrier: fs / 2 <= carrier <= 7.5 * fs}
controls:
  depth: [0.1, 1.5]
  carrier: {range: [fs, 7 * fs], unit: Hz}
  cnr: {range: [0, 80], unit: dB}
inputs: {x: {default: tone, label: message}}
outputs: {y: y, received: received}
show:
  x: {stop: 40 / fs, style: line}
  y: {over: x, label: recovered, style: line}
  received: {label: The received carrier, stop: 40 / fs, spectrum: true, upto: 2 * carrier}
measures: {snr: "snr(x, y, skip=100)"}
blocks:
  tone:     {type: sine, frequency: fs / 16}
  message:  {type: resample, up: 16, align: true, in: x}
  envelope: 1 + depth * message
  sent:     envelope * cosine(frequency=carrier)
  # The carrier's power is 1/2, and the noise is spread over 8 fs.
  received: sent + noise(std=sqrt(4 / 10^(cnr / 10)))
  mixed:    received * phasor(frequency=-carrier, amplitude=2)
  baseband: {type: resample, down: 16, align: true, in: mixed}
  y:        (abs(baseband) - 1) / depth
