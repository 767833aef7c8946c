description: >-
  Follows its input only once that has been steady: for `press` seconds at any value but 0, and for
  `release` seconds at 0.
defaults: {fs: 8000}
params: {press: 0.02, release: 0.02}
checks: {press: press >= 0, release: release >= 0}
inputs: [x]
outputs: {y: state}
blocks:
  before:       {type: delay, in: x}
  same:         {type: compare, test: "==", in: [x, before]}
  changed:      {type: compare, test: "!=", in: [x, before]}
  since:        {type: samples_since, in: changed}
  steady:       {type: multiply, in: [since, same]}
  press_time:   {type: constant, value: round(press * fs)}
  release_time: {type: constant, value: round(release * fs)}
  needed:       {type: select, in: [x, press_time, release_time]}
  settled:      {type: compare, in: [steady, needed]}
  state:        {type: select, in: [settled, x, kept]}
  kept:         {type: delay, in: state}
