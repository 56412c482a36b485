name: Hearthmesh
version: 0.1.0
slug: hearthmesh
description: The gateway and dashboard of a Hearthmesh radio mesh
arch: [aarch64, amd64]
stage: experimental
ingress: true
ingress_port: 8099
panel_icon: mdi:access-point-network
uart: true
udev: true
services: ['mqtt:want']
map:
  - { type: addon_config, read_only: false }
# A copy of a database that is being written may be torn.
backup: cold
ports:
  8099/tcp: null
options:
  network_file: network.yaml
  virtual: false
schema:
  network_file: str
  serial_port: device(subsystem=tty)?
  virtual: bool
  token: password(16,)?
  mqtt_url: str?
  mqtt_username: str?
  mqtt_password: password?
