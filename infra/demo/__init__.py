"""An invented Moldovan month, played through the bus by a dozen invented companies."""
