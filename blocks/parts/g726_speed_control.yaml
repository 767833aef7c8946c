description: >-
  The adaptation speed control of G.726. AL goes to 64 for speech, an idle channel or a tone, and
  to 0 while the codes' short and long means agree.
inputs: [I, Y, TDP, TR]
outputs: {AL: LIMA}
blocks:
  FUNCTF: {type: lookup, table: [0, 0, 0, 1, 1, 1, 3, 7, 7, 3, 1, 1, 1, 0, 0, 0], in: I}
  FILTA: {type: average, scale: 9, speed: 5, bits: 12, in: [FUNCTF, DMS]}
  DMS: {type: delay, in: FILTA}
  FILTB: {type: average, scale: 11, speed: 7, bits: 14, in: [FUNCTF, DML]}
  DML: {type: delay, in: FILTB}
  SUBTC: {type: SUBTC, in: [FILTA, FILTB, TDP, Y]}
  FILTC: {type: average, scale: 9, speed: 4, bits: 10, in: [SUBTC, AP]}
  unlocked: {type: constant, value: 256, exact: true}
  TRIGA: {type: select, in: [TR, unlocked, FILTC]}
  AP: {type: delay, in: TRIGA}
  quarter: {type: shift_right, by: 2, in: AP}
  LIMA: {type: clip, low: 0, high: 64, in: quarter}
graphs:
  average:
    description: One step of a mean of `bits` bits, 2^-speed of the way to x * 2^scale.
    params: {scale: 9, speed: 5, bits: 12}
    inputs: [x, last]
    outputs: {y: next}
    blocks:
      target: {type: shift_left, by: scale, in: x}
      DIF: {type: add, in: [target, -last]}
      DIFSX: {type: shift_right, by: speed, in: DIF}
      next: {type: add, format: {bits: bits + 1, overflow: wrap}, in: [DIFSX, last]}
  SUBTC:
    inputs: [DMSP, DMLP, TDP, Y]
    outputs: {AX: AX}
    blocks:
      short: {type: shift_left, by: 2, in: DMSP}
      DIF: {type: add, in: [short, -DMLP]}
      DIFM: {type: abs, in: DIF}
      DTHR: {type: shift_right, by: 3, in: DMLP}
      changing: {type: compare, test: ">=", in: [DIFM, DTHR]}
      idle: {type: compare, test: "<", threshold: 1536, in: Y}
      AX: {type: or, in: [changing, idle, TDP]}
