description: >-
  The two tones of a telephone key, from one impulse and two tone generators (Tan & Jiang, section
  8.11.2).
defaults: {fs: 8000, duration: 0.1}
params:
  key: "7"
  amplitude: 0.4      # of each tone
  keypad:
    {"1": [697, 1209], "2": [697, 1336], "3": [697, 1477], A: [697, 1633],
     "4": [770, 1209], "5": [770, 1336], "6": [770, 1477], B: [770, 1633],
     "7": [852, 1209], "8": [852, 1336], "9": [852, 1477], C: [852, 1633],
     "*": [941, 1209], "0": [941, 1336], "#": [941, 1477], D: [941, 1633]}
checks:
  key: ["1", "2", "3", A, "4", "5", "6", B, "7", "8", "9", C, "*", "0", "#", D]
outputs: {y: sum}
show:
  row: {label: Row tone, stop: 0.01, style: line, spectrum: false}
  column: {label: Column tone, stop: 0.01, style: line, spectrum: false}
  y: {label: Their sum, stop: 0.01, style: line, spectrum: false}
  tones: {signal: y, as: spectrum, label: The spectrum of the sum, peaks: 2, upto: 2000, range: 60}
blocks:
  kick:   {type: impulse, amplitude: amplitude}
  row:    {type: tone_generator, frequency: "keypad[key][0]", in: kick}
  column: {type: tone_generator, frequency: "keypad[key][1]", in: kick}
  sum:    {type: add, in: [row, column]}
