"""Cases: their files, their presets, and the limit states that they stand for."""
