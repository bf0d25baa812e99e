"""A Raspberry Pi's pins and SPI bus. Their libraries are imported only when a port is opened."""
