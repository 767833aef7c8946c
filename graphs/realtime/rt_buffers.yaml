description: >
  A linear and a circular buffer side by side, which give the same samples from different memory.
  The linear one moves every cell for each sample; the circular one writes one and moves a pointer.
defaults: {fs: 8000, samples: 6}
params: {cells: 4}
aliases: {size: cells}
inputs: {x: {default: counting}}
outputs: {linear: linear, circular: ring.y, memory: ring.memory, pointer: ring.pointer}
show:
  x: {label: Input, unit: Value}
  linear: {as: last, label: "The linear buffer at the end, newest first", axis: Cell, unit: Value}
  memory: {as: last, label: The circular buffer's memory, axis: Cell, unit: Value}
  circular:
    {as: last, label: "That memory, read from the newest sample back", axis: Age in samples,
     unit: Value}
  pointer: {as: last, label: Pointer}
blocks:
  counting: {type: ramp, start: -1}
  linear:   {type: tapped_delay, taps: cells, in: x}
  ring:     {type: circular_buffer, size: cells, in: x}
