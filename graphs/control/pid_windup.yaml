description: >-
  Shows integrator windup in a PID controller, and its cure. Two loops take the analog plant 1 / (s
  + 1)^2 to a setpoint, with a drive that is held within `limit`. The integral of the plain one
  keeps growing meanwhile, so its drive stays at the limit too long and the plant overshoots.
  Anti-windup prevents that in the other. With `limit=inf` both are linear.
defaults: {fs: 100, duration: 15}
params: {kp: 4, ki: 3, kd: 0.8, limit: 1.2}
checks: {limit: limit > 0}
controls:
  kp: {range: [0.5, 20]}
  ki: {range: [0, 10]}
  kd: {range: [0, 4]}
  limit: {range: [1, 50], scale: log}
inputs: {x: {default: setpoint}}
outputs: [y, wound_up, drive, plain_drive]
show:
  x: hidden
  y: {label: Output with anti-windup, unit: Output, spectrum: false}
  wound_up: {label: Output without, over: y}
  drive: {label: Drive with anti-windup, unit: Drive, spectrum: false}
  plain_drive: {label: Drive without, over: drive}
measures:
  overshoot: max(y) - 1
  plain_overshoot: max(wound_up) - 1
blocks:
  setpoint:    {type: step}
  drive:       pid(x - y, kp=kp, ki=ki, kd=kd, low=-limit, high=limit)
  y:           sample_hold(analog_filter(hold(drive), den=[1, 2, 1]))
  plain_drive: pid(x - wound_up, kp=kp, ki=ki, kd=kd, low=-limit, high=limit, unwind=0)
  wound_up:    sample_hold(analog_filter(hold(plain_drive), den=[1, 2, 1]))
