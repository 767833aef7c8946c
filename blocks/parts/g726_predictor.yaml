description: >-
  The adaptive predictor and reconstructed signal calculator of G.726. Two poles and six zeros give
  the estimate SE, and SR is SE + DQ. The delay lines hold an 11-bit floating-point code.
inputs: [DQ, TR]
outputs: {SE: SE, SR: ADDB, A2P: pole_weights.A2P}
blocks:
  parts: {type: difference_parts, in: DQ}
  zeros: {type: six_zeros, in: [parts.DQS, parts.DQMAG, TR]}
  poles: {type: two_poles, in: [ADDB, pole_weights.A1, pole_weights.A2]}
  ACCUM: {type: add, format: {bits: 16, overflow: wrap}, in: [zeros, poles]}
  SE: {type: shift_right, by: 1, in: ACCUM}
  ADDB: {type: add, format: {bits: 16, overflow: wrap}, in: [parts.DQI, SE]}
  SEZ: {type: shift_right, by: 1, in: zeros}
  ADDC: {type: add, in: [parts.DQI, SEZ]}
  pole_weights: {type: pole_weights, in: [ADDC, TR]}
graphs:
  difference_parts:
    inputs: [DQ]
    outputs: {DQI: DQI, DQS: DQS, DQMAG: DQMAG}
    blocks:
      DQS: {type: bit_field, low: 14, in: DQ}
      DQMAG: {type: bit_field, width: 14, in: DQ}
      sign: {type: lookup, table: [1, -1], in: DQS}
      DQI: {type: multiply, in: [sign, DQMAG]}
  normalize:
    description: A magnitude as an exponent and a mantissa of 32 to 63. Zero has the mantissa 32.
    inputs: [MAG]
    outputs: {EXP: EXP, MANT: MANT}
    blocks:
      EXP: {type: bit_length, in: MAG}
      wide: {type: shift_left, by: 6, in: MAG}
      top_bits: {type: shift_right, in: [wide, EXP]}
      MANT: {type: clip, low: 32, high: 63, in: top_bits}
  FLOAT:
    description: A sign, a 4-bit exponent and a 6-bit mantissa in one word.
    inputs: [S, MAG]
    outputs: {y: word}
    blocks:
      parts: {type: normalize, in: MAG}
      sign: {type: shift_left, by: 10, in: S}
      exponent: {type: shift_left, by: 6, in: parts.EXP}
      word: {type: add, in: [sign, exponent, parts.MANT]}
  weight_parts:
    inputs: [A]
    outputs: {S: S, EXP: parts.EXP, MANT: parts.MANT}
    blocks:
      S: {type: compare, test: "<", in: A}
      quarter: {type: shift_right, by: 2, in: A}
      size: {type: abs, in: quarter}
      MAG: {type: bit_field, width: 13, in: size}
      parts: {type: normalize, in: MAG}
  FMULT:
    description: A weight times a sample in the floating-point code.
    inputs: [A, SR]
    outputs: {WA: WA}
    blocks:
      weight: {type: weight_parts, in: A}
      SRS: {type: bit_field, low: 10, in: SR}
      SREXP: {type: bit_field, low: 6, width: 4, in: SR}
      SRMANT: {type: bit_field, width: 6, in: SR}
      WAS: {type: xor, in: [weight.S, SRS]}
      WAEXP: {type: add, in: [weight.EXP, SREXP]}
      product: {type: multiply, in: [weight.MANT, SRMANT]}
      bias: {type: constant, value: 48, exact: true}
      biased: {type: add, in: [product, bias]}
      WAMANT: {type: shift_right, by: 4, in: biased}
      scaled: {type: shift_left, in: [WAMANT, WAEXP]}
      WAMAG: {type: bit_field, low: 19, width: 15, in: scaled}
      sign: {type: lookup, table: [1, -1], in: WAS}
      WA: {type: multiply, in: [sign, WAMAG]}
  UPB:
    inputs: [U, B, DQMAG]
    outputs: {BP: BP}
    blocks:
      direction: {type: lookup, table: [128, -128], in: U}
      active: {type: compare, test: ">", in: DQMAG}
      UGB: {type: multiply, in: [direction, active]}
      leak: {type: shift_right, by: 8, in: B}
      BP: {type: add, format: {bits: 16, overflow: wrap}, in: [UGB, B, -leak]}
  six_zeros:
    description: The six samples and the six weights each travel as one frame.
    inputs: [DQS, DQMAG, TR]
    outputs: {SEZI: SEZI}
    blocks:
      FLOATA: {type: FLOAT, in: [DQS, DQMAG]}
      DQn: {type: tapped_delay, taps: 6, first: 1, initial: 32, in: FLOATA}
      DQnS: {type: bit_field, low: 10, in: DQn}
      XOR: {type: xor, in: [DQS, DQnS]}
      UPB: {type: UPB, in: [XOR, Bn, DQMAG]}
      zero: {type: constant, value: 0, exact: true}
      TRIGB: {type: select, in: [TR, zero, UPB]}
      Bn: {type: delay, in: TRIGB}
      FMULT: {type: FMULT, in: [Bn, DQn]}
      SEZI: {type: sum, format: {bits: 16, overflow: wrap}, in: FMULT}
  two_poles:
    inputs: [SR, A1, A2]
    outputs: {y: sum}
    blocks:
      SRS: {type: compare, test: "<", in: SR}
      size: {type: abs, in: SR}
      MAG: {type: bit_field, width: 15, in: size}
      FLOATB: {type: FLOAT, in: [SRS, MAG]}
      SR1: {type: delay, initial: 32, in: FLOATB}
      SR2: {type: delay, initial: 32, in: SR1}
      FMULT1: {type: FMULT, in: [A1, SR1]}
      FMULT2: {type: FMULT, in: [A2, SR2]}
      sum: {type: add, in: [FMULT1, FMULT2]}
  UPA1:
    inputs: [PKS, active, A1]
    outputs: {A1T: A1T}
    blocks:
      direction: {type: lookup, table: [192, -192], in: PKS}
      UGA1: {type: multiply, in: [direction, active]}
      leak: {type: shift_right, by: 8, in: A1}
      A1T: {type: add, in: [UGA1, A1, -leak]}
  UPA2:
    inputs: [PKS1, PKS2, active, A1, A2]
    outputs: {A2T: A2T}
    blocks:
      UGA2A: {type: lookup, table: [16384, -16384], in: PKS2}
      limited: {type: clip, low: -8191, high: 8191, in: A1}
      factor: {type: lookup, table: [-4, 4], in: PKS1}
      FA: {type: multiply, in: [factor, limited]}
      UGA2B: {type: add, in: [UGA2A, FA]}
      scaled: {type: shift_right, by: 7, in: UGA2B}
      UGA2: {type: multiply, in: [scaled, active]}
      leak: {type: shift_right, by: 7, in: A2}
      A2T: {type: add, in: [UGA2, A2, -leak]}
  LIMD:
    inputs: [A1T, A2P]
    outputs: {A1P: A1P}
    blocks:
      OME: {type: constant, value: 15360, exact: true}
      A1UL: {type: add, in: [OME, -A2P]}
      A1LL: {type: gain, value: -1, in: A1UL}
      capped: {type: min, in: [A1T, A1UL]}
      A1P: {type: max, format: int16, in: [capped, A1LL]}
  pole_weights:
    inputs: [DQSEZ, TR]
    outputs: {A1: A1, A2: A2, A2P: LIMC}
    blocks:
      PK0: {type: compare, test: "<", in: DQSEZ}
      active: {type: compare, test: "!=", in: DQSEZ}
      PK1: {type: delay, in: PK0}
      PK2: {type: delay, in: PK1}
      PKS1: {type: xor, in: [PK0, PK1]}
      PKS2: {type: xor, in: [PK0, PK2]}
      UPA1: {type: UPA1, in: [PKS1, active, A1]}
      UPA2: {type: UPA2, in: [PKS1, PKS2, active, A1, A2]}
      LIMC: {type: clip, low: -12288, high: 12288, format: int16, in: UPA2}
      LIMD: {type: LIMD, in: [UPA1, LIMC]}
      zero: {type: constant, value: 0, exact: true}
      TRIGB1: {type: select, in: [TR, zero, LIMD]}
      TRIGB2: {type: select, in: [TR, zero, LIMC]}
      A1: {type: delay, in: TRIGB1}
      A2: {type: delay, in: TRIGB2}
