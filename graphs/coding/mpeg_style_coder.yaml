description: >-
  A perceptual audio coder in the shape of MPEG-1; it does not write MP3 files. It has 32 subbands,
  scale factors, a masking model, bit allocation and an optional MDCT. `bit_rate` is for each channel.
defaults: {fs: 44100, duration: 0.25}
params: {bit_rate: 128000, segment: 12, mdct: false, shaping: 0.6}
inputs: {x: {default: sound}}
outputs: {y: decoder, bits: encoder.bits}
show:
  x: {as: spectrum, label: input, size: 1024}
  y: {plot: false}
  bits: {as: frames, style: map, axis: Band, unit: Bits, label: The bits that each band is given}
  error: {signal: y, minus: x, as: spectrum, size: 1024, over: x, label: "error, decoded − input",
          delay: (511 + (32 * segment if mdct else 0)) / fs}
measures:
  snr_db: snr(x, y, 511 + (32 * segment if mdct else 0))
  bit_rate: bit_rate('encoder.size', mean('encoder.size'))
blocks:
  tones: {type: three_tones, level: 0.5}
  hiss: {type: noise, std: 0.003}
  sound: {type: add, in: [tones, hiss]}
  encoder:
    type: mpeg_style_encode
    bit_rate: bit_rate
    segment: segment
    mdct: mdct
    shaping: shaping
    in: x
  decoder:
    type: mpeg_style_decode
    segment: segment
    mdct: mdct
    in: [encoder.codes, encoder.scales, encoder.bits]
