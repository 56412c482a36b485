# A two-storey stone farmhouse with a workshop and a long garden. The house is made up.
#
# At full power LoRa would cover nearly all of it in one hop. To show a mesh at work, the radios here are
# turned down to their lowest power, and every link loses a further 25 dB, as it might with poor antennas
# shut in boxes. In a real house, start from the defaults.
#
#   y
#   9 +---------+---------+
#     | living  | kitchen |         +----------+
#     +---------+---------+  patio  | workshop |   greenhouse      pond  |   orchard gate
#     | study   | hall    |         +----------+
#   0 +---------+---------+
#     0         6         12        22        28       44          78          104     x, metres
version: 1
name: house
protocol: psr
radio: { chip: sx1276, region: EU868, frequency: 869.525, spreadingFactor: 7, power: 2 }

nodes:
  # Ground floor
  - { id: 1, name: study, role: coordinator, position: [1, 1.5] }
  - id: 2
    name: hall
    role: fixed
    reportEvery: 5m
    position: [8, 2]
    sensors: []
    outputs:
      - { type: relay, name: light, pin: D32, atPowerOn: off }
  - id: 3
    name: living-room
    role: fixed
    reportEvery: 5m
    position: [2, 7]
    sensors: [{ type: bme280, name: air }]
    outputs: [{ type: dimmer, name: lamp, pin: D32 }]
  - id: 4
    name: kitchen
    role: fixed
    reportEvery: 2m
    position: [11, 6]
    sensors: [{ type: ds18b20, name: freezer }]
  - id: 5
    name: front-door
    role: battery
    reportEvery: 10m
    position: [10, 0.5]
    sensors:
      - { type: contact, name: door, pin: D4, class: door }
  - id: 6
    name: remote
    role: user
    reportEvery: 5m
    position: [4, 6]
    sensors:
      - { type: button, name: button, pin: D4 }

  # Upstairs
  - { id: 7, name: landing, role: fixed, reportEvery: 5m, position: [7, 3], floor: 1, sensors: [] }
  - id: 8
    name: bedroom
    role: battery
    reportEvery: 10m
    position: [2, 7]
    floor: 1
    sensors: [{ type: sht3x, name: air }]
  - id: 9
    name: nursery
    role: user
    reportEvery: 2m
    position: [2, 2]
    floor: 1
    sensors: [{ type: sht3x, name: air }]
  - id: 10
    name: bathroom
    role: battery
    reportEvery: 10m
    position: [11, 8]
    floor: 1
    sensors: [{ type: sht3x, name: air }]

  # Outside. The greenhouse is the last place with mains power, three hops from the study.
  - id: 11
    name: patio
    role: battery
    reportEvery: 10m
    position: [16, 7]
    sensors: [{ type: adc, name: planter, range: [0, 100], unit: '%', decimals: 0, class: moisture }]
  - id: 12
    name: workshop
    role: fixed
    reportEvery: 5m
    position: [24, 5]
    sensors: [{ type: pulse, name: meter, perPulse: 0.001, unit: kWh, class: energy }]
  - id: 13
    name: greenhouse
    role: fixed
    reportEvery: 5m
    position: [44, 6]
    sensors:
      - { type: adc, name: soil-moisture, pin: D36, range: [0, 100], unit: '%', decimals: 0, class: moisture }
    outputs:
      - { type: relay, name: pump, pin: D32 }
  - id: 14
    name: pond
    role: battery
    reportEvery: 10m
    position: [78, 8]
    sensors: [{ type: ds18b20, name: water, powerPin: D32 }]
  # Behind the orchard wall no powered node reaches the gate, so the pond relays for it.
  - id: 15
    name: orchard-gate
    role: battery
    reportEvery: 10m
    position: [104, 4]
    sensors: [{ type: adc, name: soil, range: [0, 100], unit: '%', decimals: 0, class: moisture }]

# These work with the computer off.
bindings:
  - { from: remote.button, to: hall.light, do: toggle }
  - { from: front-door.door, when: open, to: hall.light, do: on }

simulation:
  building:
    exponent: 3.5 # furniture indoors, hedges and low antennas outside
    extraLoss: 25
    floorLoss: 12
    walls:
      # The house
      - { from: [0, 0], to: [12, 0], material: stone }
      - { from: [12, 0], to: [12, 9], material: stone }
      - { from: [12, 9], to: [0, 9], material: stone }
      - { from: [0, 9], to: [0, 0], material: stone }
      - { from: [6, 0], to: [6, 9], material: stone }
      - { from: [0, 4.5], to: [12, 4.5], material: brick, floor: 0 }
      - { from: [0, 4.5], to: [12, 4.5], material: plasterboard, floor: 1 }
      # The workshop
      - { from: [22, 2], to: [28, 2], material: wood, floor: 0 }
      - { from: [28, 2], to: [28, 8], material: wood, floor: 0 }
      - { from: [28, 8], to: [22, 8], material: wood, floor: 0 }
      - { from: [22, 8], to: [22, 2], material: wood, floor: 0 }
      # The orchard
      - { from: [86, -15], to: [86, 25], material: stone, floor: 0 }
