description: >
  A linear and a circular buffer side by side, which give the same samples from different memory.
  The linear one moves every cell for each sample; the circular one writes one and moves a pointer.
defaults: {fs: 8000, samples: 6}
params: {cells: 4}
aliases: {size: cells}
inputs: {x: {default: counting}}
outputs: {linear: linear, circular: ring.y, memory: ring.memory, pointer: ring.pointer}
show: {linear: last, circular: last, memory: last, pointer: last}
blocks:
  counting: {type: ramp, start: -1}
  linear:   {type: tapped_delay, taps: cells, in: x}
  ring:     {type: circular_buffer, size: cells, in: x}
