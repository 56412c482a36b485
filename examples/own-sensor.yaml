# A sensor of one's own: one TypeScript file, and what its values mean.
name: own-sensor
radio: { region: EU868 }
nodes:
  - { id: 1, role: coordinator }
  - id: 2
    name: boiler
    role: fixed
    reportEvery: 1m
    sensors:
      - type: custom
        name: flow
        file: sensors/thermistor.ts
        pin: D34
        values:
          - { name: temperature, unit: °C, decimals: 1, class: temperature }
