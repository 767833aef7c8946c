description: >-
  ITU-T G.726 decoder at 32 kbit/s, bit-exact: 4-bit codes to mu-law bytes. Its synchronous coding
  adjustment moves a byte by one level where the next encoder would else send another code.
defaults: {fs: 8000}
inputs: [x]
outputs: {y: adjustment}
blocks:
  word: {type: quantize, format: int16, in: x}
  I: {type: bit_field, width: 4, in: word}
  inverse_quantizer: {type: g726_inverse_quantizer, in: [I, scale.Y]}
  predictor: {type: g726_predictor, in: {DQ: inverse_quantizer, TR: tone.TR}}
  COMPRESS: {type: output_conversion, in: predictor.SR}
  adjustment: {type: synchronous_adjustment, in: [COMPRESS, I, predictor.SE, scale.Y]}
  scale: {type: g726_scale_adaptation, in: [I, speed]}
  speed: {type: g726_speed_control, in: [I, scale.Y, tone.TDP, tone.TR]}
  tone: {type: g726_tone_detector, in: [inverse_quantizer, predictor.A2P, scale.YL]}
graphs:
  output_conversion:
    description: G.726 compresses the true magnitude, so a negative SR goes to one's complement.
    inputs: [SR]
    outputs: {SP: SP}
    blocks:
      wide: {type: shift_left, by: 2, in: SR}
      negative: {type: compare, test: "<", in: SR}
      complement: {type: add, in: [wide, -negative]}
      limited: {type: clip, low: -32768, high: 32767, in: complement}
      SP: {type: g711_encode, law: mu, in: limited}
  SYNC:
    description: With its top bit inverted, a code rises with the level that it stands for.
    inputs: [SP, I, IX]
    outputs: {SD: SD}
    blocks:
      IM: {type: xor, value: 8, in: I}
      ID: {type: xor, value: 8, in: IX}
      too_low: {type: compare, test: "<", in: [ID, IM]}
      too_high: {type: compare, test: ">", in: [ID, IM]}
      level_above: {type: lookup, table: "concat(range(1, 128), 254, 128, range(128, 255))", in: SP}
      level_below: {type: lookup, table: "concat(0, range(127), range(129, 256), 126)", in: SP}
      raised: {type: select, in: [too_low, level_above, SP]}
      SD: {type: select, in: [too_high, level_below, raised]}
  synchronous_adjustment:
    inputs: [SP, I, SE, Y]
    outputs: {SD: SYNC}
    blocks:
      EXPAND: {type: g711_decode, law: mu, in: SP}
      SLX: {type: shift_right, by: 2, in: EXPAND}
      SUBTA: {type: add, in: [SLX, -SE]}
      quantizer: {type: g726_quantizer, in: [SUBTA, Y]}
      SYNC: {type: SYNC, in: [SP, I, quantizer]}
