"""The benchmark, on the emulated RP2040."""
