description: >-
  Scans a colour picture into one composite television signal, and decodes it. A pixel lasts `hold`
  samples, and a cycle of the colour subcarrier 4. A hold below 7 gives colour fringes at the edges.
defaults: {fs: 30, samples: 1}
params: {hold: 4, rows: 96, columns: 128}
checks: {hold: hold == int(hold) and 1 <= hold <= 16}
inputs: {x: {shape: [rows, columns, 3], default: bars}}
outputs: {y: screen, s: encoder}
show:
  x: {as: image, label: Original}
  y: {as: image, label: Decoded}
  s:
    label: The composite signal along the middle line
    unit: Level
    spectrum: false
    start: (rows // 2) / (rows * fs)
    stop: (rows // 2 + 1) / (rows * fs)
measures:
  snr_db: snr(x, y)
  psnr_db: psnr(x, y)
blocks:
  bars: {type: scene, subject: bars, color: true, rows: rows, columns: columns}
  camera: {type: scanner, hold: hold, in: x}
  encoder: {type: composite_encode, in: [camera.Y, camera.I, camera.Q]}
  decoder: {type: composite_decode, in: encoder}
  screen: {type: display, hold: hold, rows: rows, columns: columns, in: [decoder.Y, decoder.I, decoder.Q]}
graphs:
  scanner:
    params: {hold: 4}
    inputs: [x]
    outputs: {Y: planes.y0, I: planes.y1, Q: planes.y2}
    blocks:
      yiq: {type: color_matrix, matrix: rgb_to_yiq, in: x}
      overscan: {type: pad, before: 6, after: 2, axis: 1, mode: edge, in: yiq}
      pixels: {type: reshape, shape: [-1, 3], in: overscan}
      scan: {type: unframe, in: pixels}
      held: {type: repeat, factor: hold, in: scan}
      planes: {type: split, parts: 3, in: held}
  display:
    params: {hold: 4, rows: 1, columns: 1, first: "6 * hold + max(hold - 1, hold // 2 + 1)"}
    inputs: [Y, I, Q]
    outputs: {y: levels}
    blocks:
      yiq: {type: join, in: [Y, I, Q]}
      collect: {type: frame, size: rows * (columns + 8) * hold, in: yiq}
      lines: {type: reshape, shape: [rows, -1, 3], in: collect}
      pixels: {type: slice, start: first, stop: first + columns * hold, stride: hold, axis: 1, in: lines}
      rgb: {type: color_matrix, matrix: yiq_to_rgb, in: pixels}
      levels: {type: to_8_bits, in: rgb}
