description: >-
  MDCT transform encoder: half-overlapping blocks to frames of size/2 codes and a scale index.
  Half a block of zeros goes before the signal.
params: {block: 16, window: sine, bits: 3, scale_bits: 2, x_max: 1}
aliases: {size: block}
checks: {block: block % 2 == 0 and block > 0}
inputs: [x]
outputs: {codes: quantizer.codes, scale: quantizer.scale}
blocks:
  blocks: {type: frame, size: block, hop: block // 2, pad: block // 2, in: x}
  mdct: {type: mdct, window: window, in: blocks}
  quantizer: {type: scaled_block_encode, bits: bits, scale_bits: scale_bits, x_max: x_max, in: mdct}
