params: {N: 108000}
inputs: [x]
outputs: [y]
blocks:
  y:  # Filter and reverse, twice.
    formula: unframe(frame(iir(x, band='bandpass', order=2, cutoff=[0.5, 40]), size=N)[::-1])
    for: {turn: range(2)}
    chain: true
