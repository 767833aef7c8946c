description: >-
  The tone and transition detector of G.726. TDP marks a narrow-band signal, and TR a large
  difference that ends one.
inputs: [DQ, A2P, YL]
outputs: {TDP: TONE, TR: TRANS}
blocks:
  TONE: {type: compare, test: "<", threshold: -11776, in: A2P}
  zero: {type: constant, value: 0, exact: true}
  TRIGB: {type: select, in: [TRANS, zero, TONE]}
  TD: {type: delay, in: TRIGB}
  TRANS: {type: TRANS, in: [TD, DQ, YL]}
graphs:
  TRANS:
    inputs: [TD, DQ, YL]
    outputs: {TR: TR}
    blocks:
      DQMAG: {type: bit_field, width: 14, in: DQ}
      YLINT: {type: bit_field, low: 15, width: 4, in: YL}
      YLFRAC: {type: bit_field, low: 10, width: 5, in: YL}
      mantissa: {type: or, value: 32, in: YLFRAC}
      THR1: {type: shift_left, in: [mantissa, YLINT]}
      THR2: {type: clip, low: 0, high: 31744, in: THR1}
      half: {type: shift_right, by: 1, in: THR2}
      sum: {type: add, in: [THR2, half]}
      DQTHR: {type: shift_right, by: 1, in: sum}
      jump: {type: compare, test: ">", in: [DQMAG, DQTHR]}
      TR: {type: and, in: [TD, jump]}
