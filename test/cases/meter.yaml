# A gas meter, one pulse each 10 s; the node is restarted by command after an hour.
nodes:
  - { id: 1, role: coordinator }
  - {
      id: 2,
      name: meter,
      role: fixed,
      sensors: [{ type: pulse, name: gas, pin: D4, perPulse: 0.01, unit: m³ }],
    }
simulation:
  events:
    - { at: 1m, pulses: meter, device: gas, count: 700, every: 10s }
    - { at: 1h, command: meter, do: reboot }
