"""Lines, SPI chips and a serial link, each real or emulated behind a small interface."""
