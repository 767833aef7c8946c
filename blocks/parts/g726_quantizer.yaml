description: "The adaptive quantizer of G.726: the difference D and the scale factor Y to the code I."
inputs: [D, Y]
outputs: {I: QUAN}
blocks:
  LOG: {type: LOG, in: D}
  scale: {type: shift_right, by: 2, in: Y}
  SUBTB: {type: add, in: [LOG.DL, -scale]}
  QUAN: {type: QUAN, in: [SUBTB, LOG.DS]}
graphs:
  LOG:
    description: A piecewise linear log2 of the magnitude, with 7 fraction bits, and the sign.
    inputs: [D]
    outputs: {DL: DL, DS: DS}
    blocks:
      DS: {type: compare, test: "<", in: D}
      DQM: {type: abs, in: D}
      half: {type: shift_right, by: 1, in: DQM}
      EXP: {type: bit_length, in: half}
      wide: {type: shift_left, by: 7, in: DQM}
      normalized: {type: shift_right, in: [wide, EXP]}
      MANT: {type: bit_field, width: 7, in: normalized}
      whole: {type: shift_left, by: 7, in: EXP}
      DL: {type: add, in: [whole, MANT]}
  QUAN:
    inputs: [DLN, DS]
    outputs: {I: I}
    blocks:
      magnitude:
        type: lookup
        points: [-2048, -124, 80, 178, 246, 300, 349, 400]
        table: [0, 1, 2, 3, 4, 5, 6, 7]
        in: DLN
      positive: {type: lookup, table: [15, 1, 2, 3, 4, 5, 6, 7], in: magnitude}
      negative: {type: xor, value: 15, in: magnitude}
      I: {type: select, in: [DS, negative, positive]}
