"""The elementary functions, written once in IEEE 754's exactly rounded operations.

A maths library's `sin` differs from one system to the next, and takes one number at a time. These
take only additions, multiplications, divisions, square roots and exact changes of bits, with no
fused multiply-add. So they fill SIMD vectors, and give the same bits in every engine and on every
processor. Each is within 2 ulp of the true value over its whole range.

A definition is plain Python. On NumPy's numbers it computes, and on a `RecordedTerm` it records
the steps that the back ends render. `catalogue` lists them all.
"""
