description: >-
  The quantizer scale factor adaptation of G.726. Y mixes the fast factor YU and the slow one YL
  by the speed AL.
inputs: [I, AL]
outputs: {Y: MIX, YL: YL}
blocks:
  FUNCTW:
    type: lookup
    table: [-12, 18, 41, 64, 112, 198, 355, 1122, 1122, 355, 198, 112, 64, 41, 18, -12]
    in: I
  FILTD: {type: FILTD, in: [FUNCTW, MIX]}
  LIMB: {type: clip, low: 544, high: 5120, in: FILTD}
  YU: {type: delay, initial: 544, in: LIMB}
  FILTE: {type: FILTE, in: [LIMB, YL]}
  YL: {type: delay, initial: 34816, in: FILTE}
  MIX: {type: MIX, in: [AL, YU, YL]}
graphs:
  FILTD:
    inputs: [WI, Y]
    outputs: {YUT: YUT}
    blocks:
      target: {type: shift_left, by: 5, in: WI}
      DIF: {type: add, in: [target, -Y]}
      DIFSX: {type: shift_right, by: 5, in: DIF}
      YUT: {type: add, in: [DIFSX, Y]}
  FILTE:
    inputs: [YUP, YL]
    outputs: {YLP: YLP}
    blocks:
      negated: {type: gain, value: -1, in: YL}
      leak: {type: shift_right, by: 6, in: negated}
      YLP: {type: add, format: {bits: 20, overflow: wrap}, in: [YUP, leak, YL]}
  MIX:
    inputs: [AL, YU, YL]
    outputs: {Y: Y}
    blocks:
      slow: {type: shift_right, by: 6, in: YL}
      DIF: {type: add, in: [YU, -slow]}
      weighted: {type: multiply, in: [DIF, AL]}
      PROD: {type: integer_divide, by: 64, rounding: toward_zero, in: weighted}
      Y: {type: add, format: {bits: 14, overflow: wrap}, in: [PROD, slow]}
