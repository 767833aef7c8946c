description: "ITU-T G.726 encoder at 32 kbit/s, bit-exact: mu-law bytes to 4-bit codes."
defaults: {fs: 8000}
inputs: [x]
outputs: {y: quantizer}
blocks:
  EXPAND: {type: g711_decode, law: mu, in: x}
  SL: {type: shift_right, by: 2, in: EXPAND}
  SUBTA: {type: add, in: [SL, -predictor.SE]}
  quantizer: {type: g726_quantizer, in: [SUBTA, scale.Y]}
  inverse_quantizer: {type: g726_inverse_quantizer, in: [quantizer, scale.Y]}
  predictor: {type: g726_predictor, in: [inverse_quantizer, tone.TR]}
  scale: {type: g726_scale_adaptation, in: [quantizer, speed]}
  speed: {type: g726_speed_control, in: [quantizer, scale.Y, tone.TDP, tone.TR]}
  tone: {type: g726_tone_detector, in: [inverse_quantizer, predictor.A2P, scale.YL]}
