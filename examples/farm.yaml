# A smallholding, at the radios' default power. The pump and the heater are run by their nodes, with the computer off.
name: farm
radio: { region: EU868 }

nodes:
  - { id: 1, name: office, role: coordinator, position: [0, 0] }

  - id: 2
    name: well
    role: fixed
    position: [160, 40]
    sensors: []
    # Whatever the tank says, or fails to say, the pump never runs dry for long.
    outputs: [{ type: relay, name: pump, pin: D32, maxOn: 45m }]

  - id: 3
    name: tank
    role: battery
    board: xiao-nrf52840-sx1262
    position: [300, 120]
    sensors: [{ type: ultrasonic, name: sonar, empty: 190 cm, full: 30 cm, powerPin: D0 }]

  - id: 4
    name: greenhouse
    role: fixed
    position: [40, -70]
    sensors: [{ type: sht3x, name: air, reportOnChange: { temperature: 0.5 } }]
    outputs:
      - { type: relay, name: heater, pin: D32 }
      - { type: cover, name: vent, openPin: D16, closePin: D17, travelTime: 40s, class: window }

  - id: 5
    name: gate
    role: fixed
    position: [-220, 30]
    sensors:
      - { type: contact, name: gate, pin: D4, class: garage_door }
      - { type: ina219, name: solar }
    outputs: [{ type: momentary, name: opener, pin: D32 }]

  - id: 6
    name: field
    role: battery
    board: xiao-nrf52840-sx1262
    reportEvery: 10m
    position: [120, -260]
    sensors: [{ type: pulse, name: rain, perPulse: 0.2794, unit: mm, class: precipitation, rate: mm/h }]

bindings:
  - { from: tank.sonar.level, below: 30, hysteresis: 60, to: well.pump }
  # A heater that has lost its sensor stays on: frost does more harm than the bill.
  - { from: greenhouse.air.temperature, below: 8, hysteresis: 2, to: greenhouse.heater, onFailure: on }
  - { from: greenhouse.air.temperature, above: 26, hysteresis: 3, to: greenhouse.vent, onFailure: hold }

simulation:
  events:
    - { at: 0s, setInput: gate, device: gate, level: low }
    - { at: 1h, setSensor: tank, device: sonar.level, to: 25 }
    - { at: 1h30m, setSensor: tank, device: sonar.level, to: 92 }
    - { at: 2h, pulses: field, device: rain, count: 40, every: 3m }
