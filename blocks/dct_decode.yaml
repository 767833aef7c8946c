description: "DCT transform decoder: frames of codes and their scale indices to samples."
params: {block: 16, bits: 3, scale_bits: 2, x_max: 1}
aliases: {size: block}
inputs:
  codes: {rate: fs / block, shape: [block]}
  scale: {rate: fs / block}
outputs: {y: samples}
blocks:
  values:
    type: scaled_block_decode
    bits: bits
    scale_bits: scale_bits
    x_max: x_max
    in: [codes, scale]
  idct: {type: idct, orthonormal: true, in: values}
  samples: {type: unframe, in: idct}
