description: >-
  Finds which telephone key sounds in each frame. Goertzel filters measure the keypad's tones, and a
  tone counts if it has over a quarter of their summed amplitudes. It has no level gate and no
  debouncing; for recordings use dtmf_detector. From Tan & Jiang, section 8.11.4.
defaults: {fs: 8000, samples: 820}
params:
  size: round(205 * fs / 8000)
  columns: 3          # 4 adds the keys A to D
  bins: round([697, 770, 852, 941, 1209, 1336, 1477, 1633] * size / fs)
checks: {columns: [3, 4]}
inputs:
  x: {default: pressed}
outputs: {key: key, amplitudes: amplitudes, threshold: threshold, bits: bits}
show:
  x: {label: Input, spectrum: false}
  key: {as: text, label: The key in each frame}
  amplitudes:
    as: last
    label: The Goertzel outputs in the last frame
    unit: Amplitude
    axis: Frequency (Hz)
    values: "[697, 770, 852, 941, 1209, 1336, 1477, 1633][:4 + columns]"
  threshold: last
  bits:
    as: last
    label: Which are above the threshold
    axis: Frequency (Hz)
    values: "[697, 770, 852, 941, 1209, 1336, 1477, 1633][:4 + columns]"
blocks:
  hz697:      {type: goertzel, bin: "bins[0]", size: size, in: x}
  hz770:      {type: goertzel, bin: "bins[1]", size: size, in: x}
  hz852:      {type: goertzel, bin: "bins[2]", size: size, in: x}
  hz941:      {type: goertzel, bin: "bins[3]", size: size, in: x}
  hz1209:     {type: goertzel, bin: "bins[4]", size: size, in: x}
  hz1336:     {type: goertzel, bin: "bins[5]", size: size, in: x}
  hz1477:     {type: goertzel, bin: "bins[6]", size: size, in: x}
  hz1633:     {type: goertzel, bin: "bins[7]", size: size, in: x}
  all:        {type: join, in: [hz697, hz770, hz852, hz941, hz1209, hz1336, hz1477, hz1633]}
  amplitudes: {type: slice, stop: 4 + columns, in: all}
  total:      {type: sum, in: amplitudes}
  threshold:  {type: gain, value: 1 / 4, in: total}
  bits:       {type: compare, test: ">", in: [amplitudes, threshold]}
  groups:     {type: split, sizes: [4, columns], in: bits}
  row:        {type: only_bit, in: groups.y0}
  column:     {type: only_bit, in: groups.y1}
  code:       {type: dtmf_keypad, in: [row.place, column.place]}
  key:        {type: multiply, in: [code, row.alone, column.alone]}
  pressed:    {type: dtmf_generator, amplitude: 1}
graphs:
  only_bit:
    description: Which bit is set, and whether it is the only one.
    inputs: {x: {shape: [count]}}
    params: {count: 4}
    outputs: {place: place, alone: alone}
    blocks:
      place: {type: largest_index, in: x}
      set:   {type: sum, in: x}
      alone: {type: compare, test: "==", threshold: 1, in: set}
