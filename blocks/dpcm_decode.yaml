description: "DPCM decoder: it adds the level of each code word to its prediction."
params: {levels: [0, 2, 5, 11], predictor: [1]}
inputs: [x]
outputs: {y: x_hat}
blocks:
  level: {type: dpcm_level, levels: levels, in: x}
  x_hat: {type: add, in: [level, prediction]}
  prediction: {type: filter, b: "concat(0, predictor)", in: x_hat, label: predictor}
