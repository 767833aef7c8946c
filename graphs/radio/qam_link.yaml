description: >-
  Bits sent by square QAM through white noise, with root-raised-cosine pulses and a matched filter.
  Two bits a symbol make QPSK, and four 16-QAM. fs is the bit rate, and the receiver knows the
  carrier and the timing.
defaults: {fs: 9600, samples: 24000}
params: {bits_per_symbol: 4, ebn0: 18, rolloff: 0.35, samples_per_symbol: 8, span: 16}
checks: {bits_per_symbol: [2, 4, 6, 8]}
controls:
  bits_per_symbol: {range: [2, 8], step: 2}
  ebn0: {range: [0, 30], unit: dB}
  rolloff: [0.1, 1]
inputs: {x: {default: source, label: bits}}
outputs: {y: slicer, matched: matched, received: received}
show:
  x: hidden
  y: hidden
  matched: {as: eye, period: samples_per_symbol, label: After the matched filter}
  received: {as: constellation, label: Received symbols}
measures:
  ber: ber(x, y)
  theory: qam_ber(ebn0, bits_per_symbol)
  evm: evm(sent, received)
blocks:
  source:   {type: random_bits}
  sent:     {type: qam_map, bits_per_symbol: bits_per_symbol, in: x}
  impulses: {type: upsample, factor: samples_per_symbol, in: sent}
  shaped:   {type: root_raised_cosine, rolloff: rolloff, samples_per_symbol: samples_per_symbol, span: span, in: impulses}
  channel:  {type: awgn, ebn0: ebn0, bits_per_symbol: bits_per_symbol, in: shaped}
  matched:  {type: root_raised_cosine, rolloff: rolloff, samples_per_symbol: samples_per_symbol, span: span, in: channel}
  sampled:  {type: downsample, factor: samples_per_symbol, in: matched}
  # The two filters together delay by `span` symbols.
  received: {type: advance, length: span, in: sampled}
  slicer:   {type: qam_slice, bits_per_symbol: bits_per_symbol, in: received}
