description: >-
  ADPCM encoder in floating point, after G.721: samples in 14-bit units to codes from -7 to 7.
  For the bit-exact standard use g726_encode.
defaults: {fs: 8000}
inputs: [x]
outputs: {y: quantizer}
blocks:
  difference: x - predictor.se
  quantizer: {type: adaptive_quantizer, in: [difference, scale.y]}
  inverse_quantizer: {type: adpcm_inverse_quantizer, in: [quantizer, scale.y]}
  scale: {type: adpcm_scale_adaptation, in: [quantizer, predictor.td, predictor.tr]}
  predictor: {type: adpcm_predictor, in: [inverse_quantizer, scale.yl]}
graphs:
  adaptive_quantizer:
    inputs: [d, y]
    outputs: {code: code}
    blocks:
      size: abs(d)
      above_zero: clip(size, 1e-30, inf)
      log: log2(above_zero)
      normalized: log - y
      magnitude:
        type: lookup
        points: [-200, -0.98, 0.62, 1.38, 1.91, 2.34, 2.72, 3.12]
        table: [0, 1, 2, 3, 4, 5, 6, 7]
        in: normalized
      sign: sign(d)
      code: {type: multiply, format: int4, in: [sign, magnitude]}
