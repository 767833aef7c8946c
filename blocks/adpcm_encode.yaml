description: >-
  ADPCM encoder in floating point, after G.721: samples in 14-bit units to codes from -7 to 7.
  For the bit-exact standard use g726_encode.
defaults: {fs: 8000}
inputs: [x]
outputs: {y: quantizer}
blocks:
  difference: {type: add, in: [x, -predictor.se]}
  quantizer: {type: adaptive_quantizer, in: [difference, scale.y]}
  inverse_quantizer: {type: adpcm_inverse_quantizer, in: [quantizer, scale.y]}
  scale: {type: adpcm_scale_adaptation, in: [quantizer, predictor.td, predictor.tr]}
  predictor: {type: adpcm_predictor, in: [inverse_quantizer, scale.yl]}
graphs:
  adaptive_quantizer:
    inputs: [d, y]
    outputs: {code: code}
    blocks:
      size: {type: abs, in: d}
      above_zero: {type: clip, low: 1e-30, high: inf, in: size}
      log: {type: log2, in: above_zero}
      normalized: {type: add, in: [log, -y]}
      magnitude:
        type: lookup
        points: [-200, -0.98, 0.62, 1.38, 1.91, 2.34, 2.72, 3.12]
        table: [0, 1, 2, 3, 4, 5, 6, 7]
        in: normalized
      sign: {type: sign, in: d}
      code: {type: multiply, format: int4, in: [sign, magnitude]}
