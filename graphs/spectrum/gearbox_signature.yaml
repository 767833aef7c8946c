description: >
  Detects a damaged gear from the sidebands about the tone of its meshing teeth, the mesh line.
  The damage index is the largest sideband divided by that line. `lines` holds the mesh line between
  `orders` sidebands on each side, each the highest bin within half a shaft rate of its place. A
  frame is `turns` turns of the shaft. The default input is the mesh tone, modulated to a depth of
  `damage` by a cosine or, if `duty` is above 0, by a pulse that lasts that share of each turn.
defaults: {fs: 12800, samples: length}
params:
  rpm: 1000
  teeth: 18
  orders: 2
  turns: 10
  window: hann
  damage: 0.4
  duty: 0
  shaft: rpm / 60
  length: round(turns * fs / shaft)
  first: (teeth - orders) * turns - turns // 2
aliases: {size: length}
checks:
  rpm: 0 < rpm and (teeth + orders + 0.5) * rpm / 60 < fs / 2
  orders: 1 <= orders < teeth
  turns: turns >= 4 and turns == int(turns)
inputs:
  x: {default: vibration}
outputs: {amplitude: analyser.average, lines: lines, index: index}
show:
  x: {label: Vibration, spectrum: false, close_up: false}
  amplitude:
    {as: bins, label: The mesh line and its sidebands, spacing: fs / length,
     upto: 2 * teeth * shaft, peaks: 1}
  lines:
    as: last
    label: The lines that give the index
    unit: Amplitude
    axis: Shaft rates from the mesh line
    values: range(-orders, orders + 1)
  index: {as: last, label: Damage index}
blocks:
  wobble: {type: cosine, frequency: shaft, amplitude: 0 if duty else damage}
  knock: {type: pulse, frequency: shaft, duty: duty, amplitude: damage}
  one: {type: constant, value: 1}
  load: {type: add, in: [one, wobble, knock]}
  meshing: {type: cosine, frequency: teeth * shaft}
  vibration: {type: multiply, in: [load, meshing]}
  analyser: {type: spectrum_analyser, frame_size: length, hop: ceil(length / 2), window: window, in: x}
  near: {type: permute, indices: first + range((2 * orders + 1) * turns), in: analyser.average}
  by_order: {type: reshape, shape: [-1, turns], in: near}
  lines: {type: largest, axis: 1, in: by_order}
  sidebands: {type: permute, indices: "concat(range(orders), range(-orders, 0))", in: lines}
  worst: {type: largest, in: sidebands}
  mesh: {type: element, index: orders, in: lines}
  not_zero: {type: clip, low: 1e-150, high: inf, in: mesh}
  index: {type: divide, in: [worst, not_zero]}
