"""The noiseless and noisy BBOB suites of Hansen, Finck, Ros and Auger (2009)."""
