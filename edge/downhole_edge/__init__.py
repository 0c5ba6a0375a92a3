"""The rig: from the converter and the hammer switch to blows on MQTT."""
