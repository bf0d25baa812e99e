/* Preloaded in place of the kernel's SPI driver. /dev/spidevB.D becomes the socket B.D in the
 * working directory. A transfer sends the mode, the speed and the bytes, and takes the reply. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <linux/spi/spidev.h>
#include <stdarg.h>
#include <stdint.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#define PREFIX "/dev/spidev"

static struct {
    uint32_t mode, speed_hz;
} settings[1024];

static int open_as(const char *real, const char *path, int flags, int mode) {
    if (strncmp(path, PREFIX, strlen(PREFIX)) != 0)
        return ((int (*)(const char *, int, ...))dlsym(RTLD_NEXT, real))(path, flags, mode);
    struct sockaddr_un address = {.sun_family = AF_UNIX};
    strncpy(address.sun_path, path + strlen(PREFIX), sizeof address.sun_path - 1);
    int chip = socket(AF_UNIX, SOCK_SEQPACKET, 0);
    if (connect(chip, (struct sockaddr *)&address, sizeof address) != 0) {
        close(chip);
        errno = ENOENT;
        return -1;
    }
    settings[chip].mode = SPI_MODE_3; /* as another program may have left it */
    settings[chip].speed_hz = 125000000;
    return chip;
}

int open(const char *path, int flags, int mode) { return open_as("open", path, flags, mode); }
int open64(const char *path, int flags, int mode) { return open_as("open64", path, flags, mode); }

static int transfer(int chip, const struct spi_ioc_transfer *one) {
    uint32_t message[64] = {settings[chip].mode, one->speed_hz};
    memcpy(message + 2, (void *)(uintptr_t)one->tx_buf, one->len);
    send(chip, message, 2 * sizeof *message + one->len, MSG_NOSIGNAL);
    if (recv(chip, (void *)(uintptr_t)one->rx_buf, one->len, 0) == one->len)
        return one->len;
    errno = EIO;
    return -1;
}

int ioctl(int file, unsigned long request, ...) {
    va_list rest;
    va_start(rest, request);
    void *value = va_arg(rest, void *);
    va_end(rest);
    switch (request) {
    case SPI_IOC_MESSAGE(1): return transfer(file, value);
    case SPI_IOC_RD_MODE: *(uint8_t *)value = settings[file].mode; return 0;
    case SPI_IOC_WR_MODE: settings[file].mode = *(uint8_t *)value; return 0;
    case SPI_IOC_RD_MAX_SPEED_HZ: *(uint32_t *)value = settings[file].speed_hz; return 0;
    case SPI_IOC_WR_MAX_SPEED_HZ: settings[file].speed_hz = *(uint32_t *)value; return 0;
    case SPI_IOC_RD_BITS_PER_WORD: *(uint8_t *)value = 8; return 0;
    }
    return ((int (*)(int, unsigned long, ...))dlsym(RTLD_NEXT, "ioctl"))(file, request, value);
}
