description: >-
  The ASCII code of the telephone key in a row and a column, each counted from 0.
inputs: [row, column]
outputs: {code: code}
blocks:
  rows:  {type: gain, value: 4, in: row}
  place: {type: add, in: [rows, column]}
  code:
    type: lookup
    in: place
    table: [49, 50, 51, 65,   # 1 2 3 A
            52, 53, 54, 66,   # 4 5 6 B
            55, 56, 57, 67,   # 7 8 9 C
            42, 48, 35, 68]   # * 0 # D
