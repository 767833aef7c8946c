description: >-
  QPSK through a channel with loss, noise and a carrier offset, which an AGC and a Costas loop undo.
  The loop may lock a quarter turn out, so the bits are sent as changes of phase. A wrong symbol
  then spoils two changes, which nearly doubles the errors. fs is the bit rate, the receiver knows
  the timing, and the measures leave out the first `settle` symbols.
defaults: {fs: 9600, samples: 12000}
params:
  ebn0: 10
  offset: fs / 480
  phase: 1
  gain_db: -20
  bandwidth: fs / 200
  settle: 1000
  rolloff: 0.35
  samples_per_symbol: 8
  span: 16
controls:
  ebn0: {range: [0, 30], unit: dB}
  offset: {range: [-fs / 320, fs / 320], unit: Hz}
  gain_db: {range: [-60, 20], unit: dB}
  bandwidth: {range: [fs / 2000, fs / 20], scale: log, unit: Hz}
inputs: {x: {default: source, label: bits}}
outputs: {y: slicer, frequency: locked.frequency, levelled: levelled, locked: locked}
show:
  x: hidden
  y: hidden
  frequency:
    {label: The offset that the loop finds, unit: Hz, spectrum: false,
     guides: {true offset: offset}}
  levelled: {as: constellation, label: Before the Costas loop}
  locked: {as: constellation, skip: settle, label: After it has locked}
measures:
  ber: ber(x, y, skip=2 * settle)
  theory: 2 * qam_ber(ebn0, 2) * (1 - qam_ber(ebn0, 2))
  evm: evm('decided.symbol', locked, skip=settle)
blocks:
  source:   {type: random_bits}
  change:   {type: psk_map, phase: 0, in: x}
  sent:     change * delay(sent, initial=exp(1j * pi / 4))
  impulses: {type: upsample, factor: samples_per_symbol, in: sent}
  shaped:   {type: root_raised_cosine, rolloff: rolloff, samples_per_symbol: samples_per_symbol, span: span, in: impulses}
  noisy:    {type: awgn, ebn0: ebn0, bits_per_symbol: 2, in: shaped}
  channel:  noisy * phasor(frequency=offset, phase=phase, amplitude=10^(gain_db / 20))
  matched:  {type: root_raised_cosine, rolloff: rolloff, samples_per_symbol: samples_per_symbol, span: span, in: channel}
  sampled:  {type: downsample, factor: samples_per_symbol, in: matched}
  # The two filters together delay by `span` symbols.
  received: {type: advance, length: span, in: sampled}
  levelled: {type: agc, in: received}
  locked:   {type: costas_loop, bandwidth: bandwidth, in: levelled}
  decided:  {type: psk_slice, in: locked}
  turn:     decided.symbol * conjugate(delay(decided.symbol, initial=exp(1j * pi / 4)))
  slicer:   {type: psk_slice, phase: 0, in: turn}
