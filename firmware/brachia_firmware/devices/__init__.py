"""The drives, encoders and ADC: the calls that move their bytes, and the stages that read them."""
