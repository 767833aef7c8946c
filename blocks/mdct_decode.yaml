description: "MDCT transform decoder: frames of codes and their scale indices to samples, size/2 late."
params: {block: 16, window: sine, bits: 3, scale_bits: 2, x_max: 1}
aliases: {size: block}
checks: {block: block % 2 == 0 and block > 0}
inputs:
  codes: {rate: 2 * fs / block, shape: [block / 2]}
  scale: {rate: 2 * fs / block}
outputs: {y: overlap}
blocks:
  values:
    type: scaled_block_decode
    bits: bits
    scale_bits: scale_bits
    x_max: x_max
    in: [codes, scale]
  imdct: {type: imdct, window: window, in: values}
  overlap: {type: overlap_add, hop: block / 2, in: imdct}
