# A letterbox flap on a sleeping ESP32, behind a mains relay. Open it for each length of time from 0.2 to 5 s.
nodes:
  - { id: 1, role: coordinator }
  - { id: 2, name: porch, role: fixed, reportEvery: 10m }
  - {
      id: 3,
      name: letterbox,
      role: battery,
      reportEvery: 10m,
      sensors: [{ type: contact, name: flap, pin: D4 }],
    }
simulation:
  links:
    - { between: [1, 2], delivery: 0.95 }
    - { between: [2, 3], delivery: 0.9 }
  events:
    - { at: 0s, setInput: letterbox, device: flap, level: low }
