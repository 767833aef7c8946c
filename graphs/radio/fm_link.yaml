description: >-
  A message sent by frequency modulation through white noise, and recovered by a discriminator. The
  channel is complex, at 8 fs. `cnr` is the carrier's power over that of the noise in a band of fs,
  in dB. Doubling `deviation` gains 6 dB, but below a `cnr` of about 19 dB clicks take over.
defaults: {fs: 8000, duration: 0.25}
params: {deviation: fs, cnr: 40}
checks: {deviation: 0 < deviation < 4 * fs}
controls:
  deviation: {range: [fs / 10, 3 * fs], scale: log, unit: Hz}
  cnr: {range: [0, 80], unit: dB}
inputs: {x: {default: tone, label: message}}
outputs: {y: lowpass, received: received}
show:
  x: {stop: 40 / fs, style: line}
  y: {over: x, label: recovered, style: line}
  received: {as: spectrum, label: The received signal about its carrier, range: 80}
measures: {snr: "snr(x, y, skip=100)"}
blocks:
  tone:     {type: sine, frequency: fs / 16}
  message:  {type: resample, up: 8, align: true, in: x}
  sent:     nco(deviation * message)
  # One sample of the message counts as one bit, which lasts for 8 samples of power 1.
  received: {type: awgn, ebn0: cnr, symbol_energy: 8, in: sent}
  detected: {type: fm_discriminator, deviation: deviation, in: received}
  on_time:  {type: advance, length: 1, in: detected}
  lowpass:  {type: resample, down: 8, align: true, in: on_time}
