description: >-
  Reads telephone keys from a recording. `key` is 0 but for one sample in each press, where it is
  the key's ASCII code. A press is a row tone and a column tone that are in tune, loud enough, alike
  in level, no echo, most of the power, and steady. It keeps the limits of ITU-T Q.24.
defaults: {fs: 8000, duration: 0.7}
params:
  window: 0.018       # seconds over which each tone is measured
  level: -45          # the least amplitude of each tone, in dB from 1
  twist: 16           # how far their levels may differ, in dB
  echo: 12            # how far below a recent press they may be, in dB
  purity: 0.6         # their least share of the power, a dial tone and steady hiss aside
  press: 0.02         # how long all this must hold, in seconds
  release: 0.035      # and how long it must fail before the same key counts again
  size: round(window * fs)
checks: {window: window > 0, twist: twist > 0, purity: 0 <= purity <= 1}
inputs:
  x: {default: dialled}
outputs: {key: key}
show:
  x: {label: The line, spectrum: false, close_up: false}
  tones_heard:
    {signal: x, as: spectrogram, label: A row tone and a column tone for each key,
     size: ceil(0.032 * fs), upto: 2000, range: 40}
  key: {as: text, label: The keys found}
blocks:
  line:      {type: iir, band: highpass, order: 2, cutoff: 200, in: x}
  bands:     {type: dtmf_bands, size: size, in: line}
  row:       {type: dtmf_group, tones: [697, 770, 852, 941], size: size, purity: purity,
              in: bands.rows}
  column:    {type: dtmf_group, tones: [1209, 1336, 1477, 1633], size: size, purity: purity,
              in: bands.columns}
  code:      {type: dtmf_keypad, in: [row.place, column.place]}
  weaker:    min(row.amplitude, column.amplitude)
  stronger:  max(row.amplitude, column.amplitude)
  loud:      weaker >= 10 ^ (level / 20)
  allowed:   {type: gain, value: 10 ^ (-twist / 20), in: stronger}
  alike:     weaker >= allowed
  recent:    {type: adaptive_threshold, share: 10 ^ (-echo / 20), time: 0.4, in: stronger}
  # An echo prolongs a press at a lower level, and must not fill the pause after it.
  direct:    stronger >= max(recent, stronger[n - 3 * size // 2] / 2)
  row2:      row.amplitude ^ 2
  column2:   column.amplitude ^ 2
  tones:     row2 + column2
  energy:    {type: gain, value: size, in: bands.power}
  share:     {type: gain, value: 2 * purity / size, in: energy}
  pure:      tones >= share
  # The tones' frequencies are known only when they have been there for a third of the window.
  in_tune:   row.valid * column.valid * pure[n - size // 3]
  candidate: {type: multiply, in: [code, loud, alike, direct, pure, in_tune]}
  held:      {type: debounce, press: press, release: release, in: candidate}
  before:    held[n - 1]
  new:       held != before
  key:       held * new
  dialled:   {type: dial}
graphs:
  tap:
    description: A key, held for 80 ms from `start` seconds.
    params: {key: "1", start: 0}
    outputs: {y: burst}
    blocks:
      tones: {type: dtmf_generator, key: key}
      down:  {type: step, start: round(start * fs)}
      up:    {type: step, start: round((start + 0.08) * fs)}
      gate:  {type: add, in: [down, -up]}
      burst: {type: multiply, in: [tones, gate]}
  dial:
    description: The keys 1, 5, 5 and hash, on a noisy line.
    outputs: {y: sum}
    blocks:
      first:  {type: tap, key: 1, start: 0.05}
      second: {type: tap, key: 5, start: 0.2}
      third:  {type: tap, key: 5, start: 0.35}
      fourth: {type: tap, key: "#", start: 0.5}
      hiss:   {type: noise, std: 0.03}
      sum:    {type: add, in: [first, second, third, fourth, hiss]}
