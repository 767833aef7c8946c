description: >-
  DPCM encoder: it quantizes the difference from a prediction, to words in sign and magnitude.
  The magnitude counts the `thresholds` below the size of the difference, and stands for that entry
  of `levels`. `predictor` weighs x_hat(n - 1), x_hat(n - 2), ....
params: {thresholds: [1, 3, 7], levels: [0, 2, 5, 11], predictor: [1]}
checks:
  thresholds: len(thresholds) == len(levels) - 1 and min(thresholds) >= 0 and min(concat(1, thresholds[1:] - thresholds[:-1])) > 0
inputs: [x]
outputs: {y: quantizer}
blocks:
  difference: {type: add, in: [x, -prediction]}
  quantizer:
    type: quantizer
    thresholds: thresholds
    bits: 1 + ceil(log2(len(levels)))
    in: difference
  level: {type: dpcm_level, levels: levels, in: quantizer}
  x_hat: {type: add, in: [level, prediction]}
  prediction: {type: filter, b: "concat(0, predictor)", in: x_hat, label: predictor}
graphs:
  quantizer:
    params: {thresholds: [1, 3, 7], bits: 3}
    inputs: [x]
    outputs: {y: word}
    blocks:
      size: {type: abs, in: x}
      above: {type: compare, test: ">", threshold: concat(thresholds), in: size}
      count: {type: sum, in: above}
      word: {type: sign_magnitude_encode, bits: bits, in: [x, count]}
