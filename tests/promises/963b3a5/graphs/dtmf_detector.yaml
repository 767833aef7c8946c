flowdsp: 1
name: dtmf_detector
description: "Reads telephone keys from a recording. `key` is 0 but for one sample in each press, where it is the key's ASCII code. A press is a row tone and a column tone that are loud enough, alike in level, no echo, most of the signal's power, and steady."
defaults: {fs: 8000, duration: 0.7}
params: {window: 0.018, level: -45, twist: 16, echo: 12, purity: 0.6, press: 0.02, release: 0.035, size: round(window * fs)}
checks: {window: "window > 0", twist: "twist > 0", purity: "0 <= purity <= 1"}
inputs: {x: {default: dialled}}
outputs: {key: key}
show: {key: text}
blocks:
  line: {type: iir, band: highpass, order: 2, cutoff: 200, in: x}
  row: {type: strongest, tones: [697, 770, 852, 941], size: size, in: line}
  column: {type: strongest, tones: [1209, 1336, 1477, 1633], size: size, in: line}
  code: {type: dtmf_keypad, in: [row.place, column.place]}
  weaker: {type: min, in: [row.amplitude, column.amplitude]}
  stronger: {type: max, in: [row.amplitude, column.amplitude]}
  loud: {type: compare, threshold: 10 ^ (level / 20), in: weaker}
  allowed: {type: gain, value: 10 ^ (-twist / 20), in: stronger}
  alike: {type: compare, in: [weaker, allowed]}
  recent: {type: adaptive_threshold, share: 10 ^ (-echo / 20), time: 0.4, in: stronger}
  direct: {type: compare, in: [stronger, recent]}
  row2: {type: power, in: row.amplitude}
  column2: {type: power, in: column.amplitude}
  tones: {type: add, in: [row2, column2]}
  energy: {type: recent_energy, size: size, in: line}
  share: {type: gain, value: 2 * purity / size, in: energy}
  pure: {type: compare, in: [tones, share]}
  candidate: {type: multiply, in: [code, loud, alike, direct, pure]}
  held: {type: debounce, press: press, release: release, in: candidate}
  before: {type: delay, in: held}
  new: {type: compare, test: "!=", in: [held, before]}
  key: {type: multiply, in: [held, new]}
  dialled: {type: dial}
graphs:
  strongest:
    name: strongest
    description: "The strongest of four tones, and its amplitude."
    params: {tones: [697, 770, 852, 941], size: 160}
    inputs: [x]
    outputs: {place: place, amplitude: amplitude}
    blocks:
      tone0: {type: sliding_goertzel, frequency: "tones[0]", size: size, in: x}
      tone1: {type: sliding_goertzel, frequency: "tones[1]", size: size, in: x}
      tone2: {type: sliding_goertzel, frequency: "tones[2]", size: size, in: x}
      tone3: {type: sliding_goertzel, frequency: "tones[3]", size: size, in: x}
      all: {type: join, in: [tone0, tone1, tone2, tone3]}
      place: {type: largest_index, in: all}
      amplitude: {type: largest, in: all}
  recent_energy:
    name: recent_energy
    description: "The sum of the squares of the last `size` samples."
    params: {size: 160}
    inputs: [x]
    outputs: {y: sum}
    blocks:
      square: {type: power, in: x}
      change: {type: difference, length: size, in: square}
      sum: {type: accumulator, in: change}
  dial:
    name: dial
    description: "The keys 1, 5, 5 and hash, on a noisy line."
    outputs: {y: sum}
    blocks:
      first: {type: tap, key: 1, start: 0.05}
      second: {type: tap, key: 5, start: 0.2}
      third: {type: tap, key: 5, start: 0.35}
      fourth: {type: tap, key: "#", start: 0.5}
      hiss: {type: noise, std: 0.03}
      sum: {type: add, in: [first, second, third, fourth, hiss]}
    graphs:
      tap:
        name: tap
        description: "A key, held for 80 ms from `start` seconds."
        params: {key: "1", start: 0}
        outputs: {y: burst}
        blocks:
          tones: {type: dtmf_generator, key: key}
          down: {type: step, start: round(start * fs)}
          up: {type: step, start: round((start + 0.08) * fs)}
          gate: {type: add, in: [down, -up]}
          burst: {type: multiply, in: [tones, gate]}
