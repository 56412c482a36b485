# Each kind of sleeping node, for the battery figures in docs/reference/battery.md.
# Node 3 is a leaf, 4 relays for 5, and 6 and 7 hear only each other.
name: garden
board: esp32-rfm95
radio: { region: EU868, spreadingFactor: 7 }
nodes:
  - { id: 1, role: coordinator }
  - { id: 2, role: fixed, reportEvery: 10m }
  - { id: 3, role: battery, reportEvery: 10m }
  - { id: 4, role: battery, reportEvery: 10m }
  - { id: 5, role: battery, reportEvery: 10m }
  - { id: 6, role: battery, reportEvery: 10m }
  - { id: 7, role: battery, reportEvery: 10m }
simulation:
  links:
    - { between: [1, 2], delivery: 0.95 }
    - { between: [2, 3], delivery: 0.95 }
    - { between: [2, 4], delivery: 0.95 }
    - { between: [4, 5], delivery: 0.9 }
    - { between: [6, 7], delivery: 0.95 }
