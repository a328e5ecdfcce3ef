"""Strategic VaR: Delphi, FAHP, scoring and calibration."""
