description: >-
  The inverse adaptive quantizer of G.726: the code I and the scale factor Y to the difference DQ.
  DQ has a 14-bit magnitude below its sign, and a negative zero counts.
inputs: [I, Y]
outputs: {DQ: ANTILOG}
blocks:
  RECONST:
    type: lookup
    table: [-2048, 4, 135, 213, 273, 323, 373, 425, 425, 373, 323, 273, 213, 135, 4, -2048]
    in: I
  DQS: {type: bit_field, low: 3, in: I}
  scale: {type: shift_right, by: 2, in: Y}
  ADDA: {type: add, in: [RECONST, scale]}
  ANTILOG: {type: ANTILOG, in: [ADDA, DQS]}
graphs:
  ANTILOG:
    inputs: [DQL, DQS]
    outputs: {DQ: DQ}
    blocks:
      DEX: {type: bit_field, low: 7, width: 4, in: DQL}
      DMN: {type: bit_field, width: 7, in: DQL}
      DQT: {type: or, value: 128, in: DMN}
      scaled: {type: shift_left, in: [DQT, DEX]}
      whole: {type: bit_field, low: 7, width: 14, in: scaled}
      audible: {type: compare, test: ">=", in: DQL}
      DQMAG: {type: multiply, in: [whole, audible]}
      sign: {type: shift_left, by: 14, in: DQS}
      DQ: {type: or, in: [sign, DQMAG]}
