description: >
  A digital mu-law coder and decoder, from 16 bits through 12 to 8.
  The code is a sign bit that is 1 unless the sample is negative, a segment of 3 bits and a step of
  4, with no bias and no inverted bits.
defaults: {fs: 8000, duration: 0.05}
inputs: {x: {default: tone}}
outputs: {y: dac, code: encoder}
show:
  x: {label: input, close_up: only, spectrum: false, style: line}
  y: {label: decoded, over: x, style: dots}
  error: {signal: y, minus: x, label: The error, spectrum: false}
  code: {as: xy, against: x, style: dots, label: The code of each input, unit: Code}
  growth:
    {signal: y, minus: x, as: xy, against: x, style: dots, label: The error grows with the input,
     unit: Error}
measures: {snr_db: "snr(x, y)"}
blocks:
  tone:    {type: sine, frequency: 440, amplitude: 0.9}
  adc:     {type: codec_in, in: x}
  encoder: {type: compressor, in: adc}
  decoder: {type: expander, in: encoder}
  dac:     {type: codec_out, in: decoder}
graphs:
  compressor:
    inputs: [x]
    outputs: {code: code}
    blocks:
      positive:     {type: compare, test: ">=", in: x}
      size:         {type: abs, in: x}
      limited:      {type: clip, low: 0, high: 32767, in: size}
      magnitude:    {type: shift_right, by: 4, in: limited}
      upper:        {type: shift_right, by: 4, in: magnitude}
      segment:      {type: bit_length, in: upper}
      places:       {type: lookup, table: [0, 0, 1, 2, 3, 4, 5, 6], in: segment}
      scaled:       {type: shift_right, in: [magnitude, places]}
      step:         {type: and, value: 15, in: scaled}
      sign_bit:     {type: shift_left, by: 7, in: positive}
      segment_bits: {type: shift_left, by: 4, in: segment}
      code:         {type: or, in: [sign_bit, segment_bits, step]}
  expander:
    inputs: [code]
    outputs: {y: signed}
    blocks:
      sign:      {type: bit_field, low: 7, in: code}
      segment:   {type: bit_field, low: 4, width: 3, in: code}
      step:      {type: bit_field, width: 4, in: code}
      places:    {type: lookup, table: [0, 0, 1, 2, 3, 4, 5, 6], in: segment}
      first:     {type: lookup, table: [0, 16, 33, 66, 132, 264, 528, 1056], in: segment}
      offset:    {type: shift_left, in: [step, places]}
      magnitude: {type: add, in: [first, offset]}
      size:      {type: shift_left, by: 4, in: magnitude}
      negated:   {type: gain, value: -1, in: size}
      signed:    {type: select, in: {condition: sign, a: size, b: negated}}
