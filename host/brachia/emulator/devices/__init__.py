"""The drives, encoders and ADC, as their wires see them."""
