"""The running host: what rigs send over MQTT, and what is sent back."""
