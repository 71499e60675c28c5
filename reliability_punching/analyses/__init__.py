"""What users ask for: the code check, β, sensitivities, sweeps and calibration."""
