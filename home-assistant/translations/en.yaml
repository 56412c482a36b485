configuration:
  network_file:
    name: Network file
    description: Its name in this add-on's configuration folder. Its key file goes beside it.
  serial_port:
    name: Coordinator's port
    description: Found by itself if only one board is plugged in. Choose it if there is also a Zigbee or Z-Wave stick.
  virtual:
    name: Virtual boards
    description: Try the network without hardware. No history is kept.
  token:
    name: Token
    description: For programs that use the port under Network, such as Prometheus. The sidebar needs none.
  mqtt_url:
    name: Another MQTT broker
    description: Such as mqtt://192.168.1.5. Leave it empty to use the Mosquitto broker add-on.
  mqtt_username:
    name: That broker's user name
  mqtt_password:
    name: That broker's password
network:
  8099/tcp: The dashboard, /health and /metrics, behind the token
