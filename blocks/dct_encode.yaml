description: "DCT transform encoder: each block of samples to a frame of codes and a scale index."
params: {block: 16, bits: 3, scale_bits: 2, x_max: 1}
aliases: {size: block}
inputs: [x]
outputs: {codes: quantizer.codes, scale: quantizer.scale}
blocks:
  blocks: {type: frame, size: block, in: x}
  dct: {type: dct, orthonormal: true, in: blocks}
  quantizer: {type: scaled_block_encode, bits: bits, scale_bits: scale_bits, x_max: x_max, in: dct}
