# A two-room flat, at the radios' default power. Every node hears the hub.
name: flat
radio: { region: EU868 }

nodes:
  # The coordinator stands in the living room, and has a sensor of its own.
  - id: 1
    name: living-room
    role: coordinator
    position: [2, 2]
    sensors: [{ type: aht20, name: air, calibration: { temperature: -1.5 } }] # warmed by its board

  - id: 2
    name: hall
    role: fixed
    position: [6, 3]
    sensors:
      - { type: motion, pin: D4 }
      - { type: contact, name: door, pin: D13, class: door }
      - { type: pulse, name: meter, pin: D25, perPulse: 0.001, unit: kWh, class: energy, rate: W, every: 30s }
    outputs:
      - { type: relay, name: light, pin: D32 }
      - { type: momentary, name: street-door, pin: D33, duration: 3s }

  - id: 3
    name: bedroom
    role: fixed
    position: [9, 1]
    sensors:
      - { type: scd4x, name: air }
      - { type: button, pin: D4 }
    outputs:
      - { type: cover, name: blind, openPin: D32, closePin: D33, travelTime: 25s, class: blind }

  - id: 4
    name: bathroom
    role: fixed
    position: [9, 5]
    sensors:
      - { type: dht22, name: air, pin: D4 }
      - { type: leak, pin: D13 }
    outputs:
      - { type: relay, name: fan, pin: D32, maxOn: 2h }
      - { type: relay, name: water-off, pin: D33 } # closes the washing machine's valve

  - id: 5
    name: balcony
    role: battery
    reportEvery: 10m
    position: [-1, 2]
    sensors:
      - { type: bmp280, name: weather }
      - { type: bh1750, name: daylight }

bindings:
  - { from: hall.motion, to: hall.light, for: 2m }
  - { from: bedroom.button, to: bedroom.blind }
  - { from: bathroom.air.humidity, above: 75, hysteresis: 10, to: bathroom.fan }
  - { from: bathroom.leak, when: wet, to: bathroom.water-off, do: on }

simulation:
  building:
    walls:
      - { from: [0, 0], to: [0, 6], material: concrete }
      - { from: [5, 0], to: [5, 6], material: brick }
      - { from: [7, 0], to: [7, 6], material: brick }
  events:
    - { at: 0s, setInput: hall, device: door, level: low }
    - { at: 1m, pulses: hall, device: meter, count: 10000, every: 9s } # 400 W
    - { at: 20m, setSensor: bathroom, device: air.humidity, to: 82 }
    - { at: 40m, setSensor: bathroom, device: air.humidity, to: free }
