"""Signed commands and firmware updates over MQTT."""
