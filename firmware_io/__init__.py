"""Lines, SPI chips and a serial link, each over a small interface that can be emulated."""
