"""The pitch axis of the spectrogram, apart from its maths so that the window can open before scipy has loaded."""

LOWEST_PITCH, HIGHEST_PITCH = 20.5, 135.5  # A0 to 20 kHz
ROWS = round(6 * (HIGHEST_PITCH - LOWEST_PITCH))
