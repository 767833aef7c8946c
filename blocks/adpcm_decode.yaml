description: "ADPCM decoder in floating point: codes from -7 to 7 to samples in 14-bit units."
defaults: {fs: 8000}
inputs: [x]
outputs: {y: predictor.r}
blocks:
  inverse_quantizer: {type: adpcm_inverse_quantizer, in: [x, scale.y]}
  scale: {type: adpcm_scale_adaptation, in: [x, predictor.td, predictor.tr]}
  predictor: {type: adpcm_predictor, in: [inverse_quantizer, scale.yl]}
