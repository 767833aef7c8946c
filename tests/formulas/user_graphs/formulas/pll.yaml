fs: 10000
defaults: {duration: 0.5}
params: {bw: 50, zeta: 0.707, wn: 2*bw/(zeta + 1/(4*zeta))/fs, kp: 2*zeta*wn, ki: wn^2}
inputs: {x: {default: carrier}}
outputs: {error: error, freq: fs / (2*pi) * drift}
blocks:
  carrier: phasor(frequency=20, phase=1)
  error:   angle(x * exp(-1j * phase[n-1]))
  drift:   ki*error + drift[n-1]
  phase:   kp*error + drift + phase[n-1]
