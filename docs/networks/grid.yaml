# A sparse, lossy grid, for the figures in docs/internals/shr.md.
# Each node hears only its neighbours along the rows and columns.
name: grid
radio: { chip: nrf24l01 }
nodes:
  - { id: 1, role: coordinator }
  - { id: 2, role: fixed, reportEvery: 2m }
  - { id: 3, role: fixed, reportEvery: 2m }
  - { id: 4, role: fixed, reportEvery: 2m }
  - { id: 5, role: fixed, reportEvery: 2m }
  - { id: 6, role: fixed, reportEvery: 2m }
  - { id: 7, role: fixed, reportEvery: 2m }
  - { id: 8, role: fixed, reportEvery: 2m }
  - { id: 9, role: fixed, reportEvery: 2m }
  - { id: 10, role: fixed, reportEvery: 2m }
  - { id: 11, role: fixed, reportEvery: 2m }
  - { id: 12, role: fixed, reportEvery: 2m }
  - { id: 13, role: fixed, reportEvery: 2m }
  - { id: 14, role: fixed, reportEvery: 2m }
  - { id: 15, role: fixed, reportEvery: 2m }
  - { id: 16, role: fixed, reportEvery: 2m }
simulation:
  links:
    - { between: [1, 2], delivery: 0.8 }
    - { between: [1, 5], delivery: 0.8 }
    - { between: [2, 3], delivery: 0.8 }
    - { between: [2, 6], delivery: 0.8 }
    - { between: [3, 4], delivery: 0.8 }
    - { between: [3, 7], delivery: 0.8 }
    - { between: [4, 8], delivery: 0.8 }
    - { between: [5, 6], delivery: 0.8 }
    - { between: [5, 9], delivery: 0.8 }
    - { between: [6, 7], delivery: 0.8 }
    - { between: [6, 10], delivery: 0.8 }
    - { between: [7, 8], delivery: 0.8 }
    - { between: [7, 11], delivery: 0.8 }
    - { between: [8, 12], delivery: 0.8 }
    - { between: [9, 10], delivery: 0.8 }
    - { between: [9, 13], delivery: 0.8 }
    - { between: [10, 11], delivery: 0.8 }
    - { between: [10, 14], delivery: 0.8 }
    - { between: [11, 12], delivery: 0.8 }
    - { between: [11, 15], delivery: 0.8 }
    - { between: [12, 16], delivery: 0.8 }
    - { between: [13, 14], delivery: 0.8 }
    - { between: [14, 15], delivery: 0.8 }
    - { between: [15, 16], delivery: 0.8 }
