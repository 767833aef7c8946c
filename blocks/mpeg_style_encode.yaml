description: >-
  A perceptual audio encoder in the shape of MPEG-1; it does not write MP3 files. A frame holds
  `segment` samples of 32 subbands. Each band of it has a 6-bit scale factor and 0 or 2 to 16 bits
  a code. With `mdct` the codes are spectral lines, in 25 bands of about critical width. The noise
  follows the mask with a `shaping` of 1, and is white with 0.
defaults: {fs: 44100}
params:
  bit_rate: 128000
  segment: 12
  mdct: false
  shaping: 0.6
  edges: segment * range(33) if not mdct else round(32 * segment * sinh(0.172 * range(26)) / sinh(4.3))
checks:
  segment: segment == int(segment) and 6 <= segment <= 48
  mdct: [true, false]
  bit_rate: bit_rate > 0
  shaping: 0 <= shaping <= 1
inputs: [x]
outputs: {codes: quantizer, scales: sent, bits: allocation.y, size: allocation.used}
blocks:
  bank: {type: cosine_analysis, bands: 32, in: x}
  segments: {type: to_segments, size: segment, mdct: mdct, in: bank}
  scale_factors: {type: scale_factors, edges: edges, in: segments}
  blocks:
    type: frame
    size: 1024
    hop: 32 * segment
    pad: 783 if mdct else max(783 - 16 * segment, 0)
    in: x
  mask: {type: masking_model, edges: edges / (64 * segment), hop: 32 * segment, in: blocks}
  level:  # in dB, as a white noise like the mask; the last index stands for silence
    type: lookup
    table: concat(20 * log10(8 * 2^(-range(63) / 3)) + 10 * log10(32), -1000)
    in: scale_factors
  shaped: {type: gain, value: shaping, in: mask}
  signal_to_mask: {type: add, in: [level, -shaped]}
  allocation:
    type: bit_allocation
    budget: floor(bit_rate / fs + 1e-9)
    widths: edges[1:] - edges[:-1]
    in: signal_to_mask
  quantizer: {type: quantizer, edges: edges, in: [segments, scale_factors, allocation.y]}
  silent: {type: lookup, table: [63, 0], in: allocation.y}
  sent: {type: max, in: [scale_factors, silent]}
graphs:
  scale_factors:
    description: For each band the index i of the least factor 8 * 2^(-i/3) that covers its peak.
    params: {edges: [0, 12]}
    inputs: [x]
    outputs: {y: index}
    blocks:
      size: abs(x)
      peaks: {type: band_peaks, edges: edges, in: size}
      index: {type: lookup, points: "8 * 2^(range(-64, 0) / 3)", table: "range(64)[::-1]", in: peaks}
  quantizer:
    params: {edges: [0, 12]}
    inputs: [x, scales, bits]
    outputs: {y: codes}
    blocks:
      steps: {type: mpeg_style_steps, edges: edges, in: [scales, bits]}
      size: abs(x)
      count: size / steps.step
      limited: min(count, steps.top)
      sign: sign(x)
      codes: {type: multiply, format: int16, in: [sign, limited]}
