# A node with logic of its own. api/script.test.ts tests it.
name: bathroom
radio: { region: EU868 }
nodes:
  - { id: 1, role: coordinator }
  - id: 2
    name: bathroom
    role: fixed
    script: scripts/shower-fan.ts
    sensors:
      - { type: sht3x, name: air }
      - { type: button, pin: D4 }
    outputs:
      - { type: relay, name: fan, pin: D32, maxOn: 2h }
